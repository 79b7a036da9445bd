# shellcheck shell=bash
# Completion for rollout and rolloutd. Options come from the programs' own help.
_rollout() {
    local word=${COMP_WORDS[COMP_CWORD]} program=${COMP_WORDS[0]} previous=${COMP_WORDS[COMP_CWORD - 1]} choices=
    case ${previous##*/} in
    rollout) choices=$("$program" --help | sed -n 's/^  \([a-z]*\)  .*/\1/p') ;;
    rolloutd) choices="worker token job session backup restore" ;;
    session) choices=$("$program" session --help 2>/dev/null | sed -n '/^Examples/q; s/^  \([a-z][a-z-]*\) .*/\1/p') ;;
    token) choices="add list revoke" ;;
    job) choices="list cancel" ;;
    --objective) choices="sum npv ratio budget served profit" ;;
    --algorithm) choices="auto exact golden doubling online" ;;
    --format) choices="table json csv geojson html xlsx gpkg kml prometheus" ;;
    esac
    [[ $program == *rolloutd && $previous == session ]] && choices="list delete"
    if [[ $word == -* ]]; then
        local command=()
        [[ $program == *rollout && $COMP_CWORD -gt 1 ]] && command=("${COMP_WORDS[1]}")
        [[ ${command[0]-} == session && $COMP_CWORD -gt 2 ]] && command+=("${COMP_WORDS[2]}")
        choices=$("$program" "${command[@]}" --help 2>/dev/null | sed -n 's/^  \(--[a-z-]*\).*/\1/p')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _rollout rollout rolloutd
