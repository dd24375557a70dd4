# shellcheck shell=sh
# shellcheck disable=SC2034
# What Debian needs to build for each port.
PORT_PACKAGES='meson ninja-build pkg-config cmake xz-utils bzip2'
WINDOWS_PACKAGES="$PORT_PACKAGES gcc-mingw-w64-x86-64-win32 gfortran-mingw-w64-x86-64-win32 wine wine64 clang lld"
MUSL_PACKAGES="$PORT_PACKAGES musl-tools gfortran"

# Usage: debian_lists deb|deb-src RELEASE. Lets own_apt fetch from that release into the current folder.
# The machine's own lists say where Debian is. They stay as they are.
debian_lists() {
    mkdir -p lists/partial
    apt-get indextargets --format "$1 \$(REPO_URI) $2 \$(COMPONENT)" 'Created-By: Packages' \
        "Release: $(own_release)" | sort -u >sources.list
    own_apt update
}

own_release() { sed -n 's/^VERSION_CODENAME=//p' /etc/os-release; }

own_apt() {
    quietly apt-get -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts=- \
        -o Dir::State::Lists="$PWD/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$PWD" "$@"
}
