-- A trend that may bend: at each grade, a geodesic fitted mostly to the grades near it
-- Parameters: table pose t where kernel bandwidth steps
WITH {{template "data" .}},
{{template "grid" .}},
-- End points near the grid's t keep a fast local turn from being followed over the whole range.
spans AS MATERIALIZED (
  SELECT t, json_object('range', json_array(max(t0, t - 3.0 * {{.bandwidth}}), min(t1, t + 3.0 * {{.bandwidth}}))) AS options
  FROM grid, (SELECT min(t) AS t0, max(t) AS t1 FROM data)
),
fits AS MATERIALIZED (
  SELECT spans.t, biinv_geodesic_fit(pose, data.t, kernel_weight({{.kernel}}, data.t - spans.t, {{.bandwidth}}),
    iif(options ->> '$.range[0]' < options ->> '$.range[1]', options, NULL)) AS fit
  FROM spans, data GROUP BY spans.t
)
SELECT t AS {{.t_name}}, se3_translation_norm(geodesic_at(fit, t)) AS distance{{.unit}}, geodesic_at(fit, t) AS pose,
  iif(fit IS NULL, 'the kernel holds fewer than two values of t: raise bandwidth', fit ->> 'warning') AS warning
FROM fits
ORDER BY t
