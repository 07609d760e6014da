-- The fitted distance and its change, each with a 95% band from resampling subjects
-- Parameters: table pose t cluster where steps draws seed
WITH {{template "data" .}},
{{template "trend_fit" .}},
{{template "fits" .}},
{{template "grid" .}},
curves AS MATERIALIZED (
  SELECT 1 AS series, draw, t, se3_translation_norm(geodesic_at(fit, t)) AS value FROM fits, grid
),
{{template "bands"}}
SELECT t AS {{.t_name}}, value AS distance{{.unit}}, low, high, change, change_low, change_high,
  {{template "band_warning" .}}
FROM bands
ORDER BY t
