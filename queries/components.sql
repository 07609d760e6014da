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
  SELECT draw, t, key AS measure, value
  FROM parts, json_each({{template "measures" .}})
)
SELECT measure, t AS {{.t_name}}, max(value) FILTER (WHERE draw IS NULL) AS value,
  {{template "intervals"}}
FROM (SELECT *, value - first_value(value) OVER (PARTITION BY measure, draw ORDER BY t) AS change FROM curves)
GROUP BY measure, t
ORDER BY measure, t
