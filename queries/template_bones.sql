-- The template's femur and tibia as JSON meshes, each in its own registered frame
-- Parameters:
SELECT bone, mesh FROM template ORDER BY bone
