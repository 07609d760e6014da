-- The fitted distance between the bones at each grade
-- Parameters: table pose t where steps
WITH {{template "data" .}},
{{template "trend_fit" .}},
{{template "grid" .}}
SELECT t AS {{.t_name}},
  nullif((SELECT count(*) FROM data WHERE data.t = grid.t), 0) AS n,
  se3_translation_norm(geodesic_at(fit, t)) AS distance{{.unit}},
  -- From the velocity, as the angle between two poses wraps at 180°.
  degrees((t - t0) * (SELECT sqrt(sum(value * value)) FROM json_each(fit, '$.velocity') WHERE key < 3)) AS turned_deg,
  {{template "fit_warning"}} AS warning
FROM grid, trend
ORDER BY t
