# shellcheck shell=bash
# Completes ressac's commands and options in bash. They are read from the program's own help.

_ressac() {
    local program=${1/#\~\//$HOME/} word=$2 previous=$3 words="" help
    if ((COMP_CWORD == 1)); then
        words="$("$program" --help 2>/dev/null | sed -n 's/^  \([a-z]*\) .*/\1/p') --help --version"
    elif [[ $word == -* || $previous == --* ]]; then
        help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null) || return 0
        if [[ $word == -* ]]; then
            words="$(grep -oE -- '(^|[ [])--[a-z][a-z-]*' <<<"$help" | tr -d ' [' | sort -u) --help"
        elif [[ $help =~ \ "$previous"\ ([a-z]+(\|[a-z]+)+)[[:space:]] ]]; then
            words=${BASH_REMATCH[1]//|/ }
        fi
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

# Any other word is a file's name.
complete -o default -F _ressac ressac
