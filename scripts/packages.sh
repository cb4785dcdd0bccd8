# Sourced by the other scripts: installing through the system's package manager.

has() { command -v "$1" >/dev/null 2>&1; }

# sudo may ask for a password only where someone can type it.
as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"
    elif ! has sudo; then return 1
    elif [ -t 0 ]; then sudo "$@"
    else sudo -n "$@"
    fi
}

announce() { echo "Installing $* with the system's package manager (HYBRID_NO_INSTALL=1 prevents this)." >&2; }

may_install() { [ -z "${HYBRID_NO_INSTALL:-}" ]; }

apt_install() {
    announce "$@"
    # One unreachable source makes the update fail, though the others serve.
    as_root apt-get -qq -o Acquire::Retries=3 update >&2 || true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=3 \
        -o DPkg::Lock::Timeout=120 -o Dpkg::Use-Pty=0 \
        install --yes --no-install-recommends "$@" >/dev/null
}

apt_has() { dpkg-query --show --showformat '${Status}' "$1" 2>/dev/null | grep -q 'ok installed'; }
