-- A straight line through a measured column such as gap_mm, with a 95% band
-- Parameters: table value t cluster where steps draws seed
WITH data AS MATERIALIZED (
  SELECT rn(json_array({{.value}})) AS pose, {{.t}} AS t{{with .cluster}}, {{.}} AS cluster{{end}}
  FROM {{.table}}
  WHERE {{.value}} <> '' AND {{.t}} <> ''{{with .where}} AND {{.}}{{end}}
),
{{template "trend_fit" .}},
{{template "fits" .}},
{{template "grid" .}},
curves AS MATERIALIZED (
  SELECT draw, t, rn_log(geodesic_at(fit, t)) ->> 0 AS value FROM fits, grid
)
SELECT t AS {{.t_name}}, max(value) FILTER (WHERE draw IS NULL) AS value,
  {{template "intervals"}}
FROM (SELECT *, value - first_value(value) OVER (PARTITION BY draw ORDER BY t) AS change FROM curves)
GROUP BY t
ORDER BY t
