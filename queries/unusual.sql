-- The knees that lie farthest from the trend, by Mahalanobis distance
-- Parameters: table pose t cluster where limit
WITH data AS MATERIALIZED (
  SELECT {{template "columns" .}}, {{template "label" .}} AS label
  {{template "usable" .}}
),
{{template "trend_fit" .}},
{{template "residuals" .}}
SELECT label, t AS {{.t_name}}, biinv_mahalanobis(moments, residual) AS mahalanobis,
  degrees(se3_angle(residual)) AS off_deg, se3_translation_norm(residual) AS off{{.unit}},
  {{template "fit_warning"}} AS warning
FROM residuals, scatter
ORDER BY 3 DESC, 1, 2
LIMIT {{.limit}}
