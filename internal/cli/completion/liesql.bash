_liesql() {
    local words candidate
    read -ra words <<<"${COMP_LINE:0:COMP_POINT}"
    [[ ${COMP_LINE:COMP_POINT-1:1} == " " ]] && words+=("")
    # Bash parts words at = and @ too, and replaces only the last part.
    local kept=${words[${#words[@]}-1]%"$2"}
    COMPREPLY=()
    while IFS= read -r candidate; do
        COMPREPLY+=("${candidate#"$kept"}")
        [[ $candidate == *= ]] && compopt -o nospace 2>/dev/null
    done < <("${1/#\~/$HOME}" __complete "${words[@]:1}" 2>/dev/null)
}
complete -o default -F _liesql liesql
