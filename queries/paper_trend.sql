-- The trend by the paper's own recipe, from principal-axis frames
-- Parameters: table pose=paper_pose t where steps
{{template "trend" .}}
