-- The fitted distance between the bones at each grade
-- Parameters: table pose t where steps
WITH {{template "data" .}},
{{template "trend_fit" .}},
{{template "grid" .}}
SELECT t AS {{.t_name}},
  nullif((SELECT count(*) FROM data WHERE data.t = grid.t), 0) AS n,
  se3_translation_norm(geodesic_at(fit, t)) AS distance{{.unit}},
  degrees(se3_angle(se3_between(geodesic_at(fit, t0), geodesic_at(fit, t)))) AS turned_deg
FROM grid, trend
ORDER BY t
