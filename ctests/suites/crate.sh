# The crate as somebody else's dependency.

# Builds and runs a program that depends on lssol by the given Cargo source.
depend_on() {
    mkdir -p user/src
    printf '[package]\nname = "user"\nversion = "0.0.0"\nedition = "2024"\n[dependencies]\nlssol = { %s }\n' "$1" >user/Cargo.toml
    # The project's own versions and profile, so that what is built already is used again.
    sed -n '/^\[profile/,$p' "$root/Cargo.toml" >>user/Cargo.toml
    # What is tested is which files reach the compiler, so the library need not be optimized again.
    printf '[profile.release.package.lssol]\nopt-level = 0\n' >>user/Cargo.toml
    cp "$root/Cargo.lock" user
    cp "$root/examples/line.rs" user/src/main.rs
    CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target} cargo run --release --manifest-path user/Cargo.toml >out
    has out 'slope 1.500'
}

test_by_git_url() {
    mkdir repository
    tar -C "$root" -c Cargo.toml build.rs README.md benches src fortran_shim | tar -C repository -x
    git -C repository init -q
    git -C repository add .
    git -C repository -c user.name=test -c user.email=test@example.org commit -qm 'A copy'
    depend_on "git = \"file://$PWD/repository\""
}

test_from_cargo_package() {
    cargo package --manifest-path "$root/Cargo.toml" --allow-dirty --no-verify --target-dir packed
    tar -xf packed/package/lssol-*.crate
    depend_on "path = \"$(echo "$PWD"/lssol-*)\""
}

# Other features mean another build of faer, so it is not optimized.
test_beside_faer_with_its_default_features() {
    mkdir src
    cp "$root/Cargo.lock" .
    cp "$programs/beside_faer.rs" src/main.rs
    cat >Cargo.toml <<END
[package]
name = "beside_faer"
edition = "2024"
[dependencies]
lssol = { path = "$root" }
faer = "0.24"
[profile.dev]
debug = false
incremental = false
END
    CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target} cargo run >&3
}
