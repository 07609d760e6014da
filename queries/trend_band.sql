-- The fitted distance and its change, each with a 95% band from resampling subjects
-- Parameters: table pose t cluster where steps draws seed
WITH {{template "data" .}},
{{template "trend_fit" .}},
{{template "fits" .}},
{{template "grid" .}},
curves AS MATERIALIZED (
  SELECT draw, t, se3_translation_norm(geodesic_at(fit, t)) AS value FROM fits, grid
)
SELECT t AS {{.t_name}}, max(value) FILTER (WHERE draw IS NULL) AS distance{{.unit}},
  {{template "intervals"}}
FROM (SELECT *, value - first_value(value) OVER (PARTITION BY draw ORDER BY t) AS change FROM curves)
GROUP BY t
ORDER BY t
