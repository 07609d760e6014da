-- The distance, three angles and three shifts along the trend, with 95% bands
-- Parameters: table pose t cluster where steps draws seed
WITH {{template "data" .}},
{{template "trend_fit" .}},
{{template "fits" .}},
{{template "grid" .}},
poses AS MATERIALIZED (SELECT draw, t, geodesic_at(fit, t) AS pose FROM fits, grid),
parts AS MATERIALIZED (
  SELECT *, {{template "angles" .}} AS angles, se3_translation(pose) AS position FROM poses
),
curves AS (
  SELECT key AS series, draw, t, value
  FROM parts, json_each({{template "measures" .}})
),
{{template "bands"}}
SELECT series AS measure, t AS {{.t_name}}, value, low, high, change, change_low, change_high,
  {{template "band_warning" .}}
FROM bands
ORDER BY series, t
