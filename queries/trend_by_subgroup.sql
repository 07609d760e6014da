-- The change of distance per grade in each subgroup, and whether its trend differs from the rest
-- Parameters: table pose t cluster where by draws seed
WITH data AS MATERIALIZED (
  SELECT {{template "columns" .}}, {{.by}} AS subgroup
  {{template "usable" .}} AND {{.by}} <> ''
),
subgroups AS MATERIALIZED (
  SELECT subgroup, count(*) AS n, min(t) AS t0, max(t) AS t1,
    biinv_geodesic_fit(pose, t) AS fit,
    biinv_trend_test(pose, t{{template "cluster" .}}, json_object('seed', {{.seed}})) AS test,
    {{template "bootstrap" .}} AS resamples
  FROM data GROUP BY subgroup
),
fits AS MATERIALIZED (
  SELECT subgroup, t0, t1, NULL AS draw, fit FROM subgroups
  UNION ALL
  SELECT subgroup, t0, t1, key, value FROM subgroups, json_each(resamples)
),
curves AS MATERIALIZED (
  SELECT subgroup AS series, draw, t1 AS t,
    (se3_translation_norm(geodesic_at(fit, t1)) - se3_translation_norm(geodesic_at(fit, t0))) / (t1 - t0) AS value
  FROM fits
),
{{template "bands"}},
-- A trend differs from the rest where membership and t interact.
contrasts AS MATERIALIZED (
  SELECT own.subgroup, biinv_regress(pose, json_object(
    't', t - t0, 'member', data.subgroup = own.subgroup,
    'interaction', (t - t0) * (data.subgroup = own.subgroup)){{template "cluster" .}}, json_object('seed', {{.seed}})) AS model
  FROM (SELECT subgroup, t0 FROM subgroups WHERE t0 < t1) AS own, data
  WHERE (SELECT count(DISTINCT t) FROM data AS rest WHERE rest.subgroup <> own.subgroup) > 1
  GROUP BY own.subgroup
)
SELECT subgroup, n, t0, t1, value AS slope{{.unit}}, low, high, test ->> 'p' AS p,
  model ->> '$.effects.interaction.p' AS p_differs, coalesce(test ->> 'warning', model ->> 'warning') AS warning
FROM subgroups
JOIN bands ON series = subgroup
LEFT JOIN contrasts USING (subgroup)
ORDER BY subgroup
