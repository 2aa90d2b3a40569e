# Unpacks Debian's packages into a folder, from the mirror that apt already uses, without installing
# them. Sourced by the platform checks.

# private_apt FOLDER SUITE ARCHITECTURE: makes `apt-get` use that suite, with its state in FOLDER.
private_apt() {
    local mirror keys=/usr/share/keyrings/debian-archive-keyring.gpg
    mirror=$(APT_CONFIG='' apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    mkdir -p "$1"/{lists,cache/archives}/partial
    echo "deb [arch=$3 signed-by=$keys] $mirror $2 main" >"$1/sources.list"
    : >"$1/status"
    cat >"$1/apt.conf" <<END
Dir::Etc::SourceList "$1/sources.list"; Dir::Etc::SourceParts "-";
Dir::State::Lists "$1/lists"; Dir::State::Status "$1/status"; Dir::Cache "$1/cache";
APT::Architecture "$3"; APT::Architectures { "$3"; }; APT::Sandbox::User "$(id -un)";
END
    APT_CONFIG=$1/apt.conf apt-get -qq update
}

# unpack_packages FOLDER SUITE ARCHITECTURE PACKAGE...: with their dependencies, into FOLDER/root.
unpack_packages() {
    private_apt "$@"
    APT_CONFIG=$1/apt.conf apt-get -qq install --download-only --no-install-recommends "${@:4}"
    for package in "$1"/cache/archives/*.deb; do dpkg-deb --extract "$package" "$1/root"; done
}
