-- The fitted pose as a 4x4 matrix at even steps, for drawing
-- Parameters: table pose t where steps=40 exaggeration
WITH {{template "data" .}},
{{template "trend_fit" .}},
{{template "grid" .}}
SELECT t AS {{.t_name}}, se3_translation_norm(geodesic_at(fit, t)) AS distance{{.unit}},
  se3_matrix(geodesic_at(fit, t0 + {{.exaggeration}} * (t - t0))) AS matrix
FROM grid, trend
ORDER BY t
