#compdef liesql
_liesql() {
    local -a candidates
    candidates=(${(f)"$(${~words[1]} __complete "${(@)words[2,CURRENT]}" 2>/dev/null)"})
    if (( $#candidates )); then
        compadd -S '' -- ${(M)candidates:#*=}
        compadd -- ${candidates:#*=}
    else
        _files
    fi
}
if [[ $funcstack[1] == _liesql ]]; then
    _liesql "$@"
else
    compdef _liesql liesql
fi
