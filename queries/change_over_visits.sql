-- How each knee has moved since its first visit
-- Parameters: where
WITH visits AS (
  SELECT subject, side, visit, pose, gap_mm,
    first_value(visit) OVER knee AS first_visit,
    first_value(pose) OVER knee AS first_pose,
    first_value(gap_mm) OVER knee AS first_gap_mm
  FROM knees
  WHERE pose IS NOT NULL{{with .where}} AND {{.}}{{end}}
  WINDOW knee AS (PARTITION BY subject, side ORDER BY visit)
)
SELECT subject, side, first_visit, visit,
  se3_translation_norm(pose) - se3_translation_norm(first_pose) AS distance_change_mm,
  gap_mm - first_gap_mm AS gap_change_mm,
  degrees(se3_angle(se3_between(first_pose, pose))) AS turned_deg
FROM visits
WHERE visit <> first_visit
ORDER BY subject, side, visit
