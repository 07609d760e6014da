-- Each knee's measures, and how far it lies from the trend
-- Parameters: table pose t where every
WITH data AS MATERIALIZED (
  SELECT {{.pose}} AS pose, {{.t}} AS t, {{template "label" .}} AS label
  {{- if .anatomical}}, gap_mm, paper_pose{{end}}
  {{template "usable" .}}
),
{{template "trend_fit" .}},
{{template "residuals" .}},
parts AS MATERIALIZED (
  SELECT *, {{template "angles" .}} AS angles, se3_translation(pose) AS position
  FROM (SELECT *, row_number() OVER (ORDER BY t, label) - 1 AS number FROM residuals)
  WHERE number % {{.every}} = 0
)
SELECT label, t AS {{.t_name}}, {{template "measures" .}} AS measures,
  json_object(
{{- if .anatomical}}
    'gap_mm', gap_mm, 'paper_distance_mm', se3_translation_norm(paper_pose),
    'off_distance_mm', se3_translation_norm(pose) - se3_translation_norm(geodesic_at(fit, t)),
{{- end}}
    'off_deg', degrees(se3_angle(residual)), 'off{{.unit}}', se3_translation_norm(residual),
    'mahalanobis', biinv_mahalanobis(moments, residual)) AS checks
FROM parts, trend, scatter
ORDER BY number
