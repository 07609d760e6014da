-- The knees whose files or geometry looked wrong when they were read
-- Parameters: where
SELECT subject, side, visit, kl, pose IS NOT NULL AS has_pose, warning
FROM knees
WHERE warning IS NOT NULL{{with .where}} AND {{.}}{{end}}
ORDER BY has_pose, subject, side, visit
