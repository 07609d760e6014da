-- KL 0 against KL 4, or any two grades, by permutation tests on one mean pose a subject
-- Parameters: table pose t cluster where first second draws seed
WITH {{template "data" .}},
{{- if .cluster}}
-- The tests need independent poses: average each cluster, and leave out one that is in both groups.
units AS MATERIALIZED (
  SELECT biinv_mean(pose) AS pose, min(t) AS t, min(t) = max(t) AS usable
  FROM data WHERE t IN ({{.first}}, {{.second}}) GROUP BY cluster
),
{{- else}}
units AS (SELECT pose, t, 1 AS usable FROM data WHERE t IN ({{.first}}, {{.second}})),
{{- end}}
result AS MATERIALIZED (
  SELECT count(*) FILTER (WHERE t = {{.first}}) AS n_first, count(*) FILTER (WHERE t = {{.second}}) AS n_second,
    se3_translation_norm(biinv_mean(pose) FILTER (WHERE t = {{.second}}))
      - se3_translation_norm(biinv_mean(pose) FILTER (WHERE t = {{.first}})) AS difference,
    biinv_two_sample(pose, t, json_object('draws', {{.draws}}, 'seed', {{.seed}}))
      FILTER (WHERE (SELECT count(DISTINCT t) FROM units WHERE usable) = 2) AS test
  FROM units WHERE usable
)
SELECT n_first, n_second, (SELECT count(*) FROM units WHERE NOT usable) AS in_both,
  difference AS distance_change{{.unit}},
  test ->> 'hotelling_p' AS hotelling_p, test ->> 'bhattacharyya_p' AS bhattacharyya_p,
  iif(n_first AND n_second, test ->> 'warning', 'one of the two groups is empty') AS warning
FROM result
