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
  SELECT 1 AS series, draw, t, rn_log(geodesic_at(fit, t)) ->> 0 AS value FROM fits, grid
),
{{template "bands"}}
SELECT t AS {{.t_name}}, value, low, high, change, change_low, change_high,
  {{template "band_warning" .}}
FROM bands
ORDER BY t
