# Bash completion for lcmstation. It asks the program's --help, so it knows what that knows.
# shellcheck shell=bash

# _lcmstation_offer WORDS: those that begin like the word being typed
_lcmstation_offer() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "${COMP_WORDS[COMP_CWORD]}")
}

_lcmstation() {
    local program=${1/#\~\//$HOME/} word=$2 previous=$3 help
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        help=$("$program" --help 2>/dev/null)
        _lcmstation_offer "$(sed -nE 's/^  ([a-z-]+) .*/\1/p' <<<"$help") --help --version"
        return
    fi

    help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null) || return
    if [[ $previous == --* && $help =~ $'\n'"  $previous "([^ ]+) ]]; then
        case ${BASH_REMATCH[1]} in
        *FILE*) compopt -o default 2>/dev/null ;;
        FOLDER) compopt -o dirnames 2>/dev/null ;;
        esac
    elif [[ $word == -* ]]; then
        _lcmstation_offer "$(sed -nE 's/^  (--[a-z-]+) .*/\1/p' <<<"$help")"
    else
        # A command's actions are the plain words of its usage line, outside square brackets.
        ((COMP_CWORD > 2)) || _lcmstation_offer "$(sed -E \
            's/^Usage: [^ ]+ [^ ]+//; s/\[[^]]*\]//g; s/[()|]/ /g; q' <<<"$help" |
            tr ' ' '\n' | grep -xE '[a-z][a-z-]*')"
        ((${#COMPREPLY[@]})) || compopt -o default 2>/dev/null
    fi
    return 0
}

complete -F _lcmstation lcmstation
