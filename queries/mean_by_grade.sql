-- The mean pose at each grade, with no trend assumed
-- Parameters: table pose t where
WITH {{template "data" .}},
means AS MATERIALIZED (
  SELECT t, count(*) AS n, biinv_mean(pose) AS mean FROM data GROUP BY t
)
SELECT t AS {{.t_name}}, n, se3_translation_norm(mean) AS distance{{.unit}}, mean
FROM means
ORDER BY t
