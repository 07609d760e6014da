-- How each knee has moved since its first visit
-- Parameters: where baseline
WITH marked AS (
  SELECT subject, side, visit, pose, gap_mm,
    {{with .baseline}}lower(visit) = lower({{.}}){{else}}0{{end}} AS is_baseline,
    typeof(visit) <> 'text' AS is_number, typeof(visit) = 'text' AND julianday(visit) IS NOT NULL AS is_date
  FROM knees
  WHERE pose IS NOT NULL{{with .where}} AND {{.}}{{end}}
),
visits AS (
  SELECT *,
    first_value(visit) OVER knee AS first_visit,
    first_value(pose) OVER knee AS first_pose,
    first_value(gap_mm) OVER knee AS first_gap_mm,
    -- Names such as pre and post have no order.
    max(is_baseline) OVER knee OR min(is_number) OVER knee OR min(is_date) OVER knee AS ordered
  FROM marked
  WINDOW knee AS (PARTITION BY subject, side ORDER BY is_baseline DESC, visit
    ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
)
SELECT subject, side, iif(ordered, first_visit, NULL) AS first_visit, visit,
  iif(ordered, se3_translation_norm(pose) - se3_translation_norm(first_pose), NULL) AS distance_change_mm,
  iif(ordered, gap_mm - first_gap_mm, NULL) AS gap_change_mm,
  iif(ordered, degrees(se3_angle(se3_between(first_pose, pose))), NULL) AS turned_deg,
  iif(ordered, NULL, 'named visits have no order: give the first as the parameter baseline') AS warning
FROM visits
WHERE visit <> visits.first_visit
ORDER BY subject, side, visit
