# Sourced by the other scripts: finds what a Debian machine lacks, says so, and installs it.

missing=()

fail() {
    echo "error: $*" >&2
    exit 1
}

has() { command -v "$1" >/dev/null; }

# need PACKAGE...: notes the ones that are not installed. Without dpkg there is no telling.
need() {
    has dpkg-query || return 0
    local package
    for package; do
        [[ $(dpkg-query -W -f='${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] || missing+=("$package")
    done
}

# need_command COMMAND PACKAGE...: notes the packages unless the command is there, however it came.
need_command() { has "$1" || need "${@:2}"; }

need_rust() {
    has cargo || PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    has cargo || fail "cargo is not on the PATH: install Rust from https://rustup.rs"
    need_command cc gcc
    need libc6-dev
}

# winit loads these as it opens a window.
need_x11() { need libx11-6 libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0; }
need_wayland() { need libwayland-client0 libxkbcommon0; }

need_software_drivers() { need libvulkan1 mesa-vulkan-drivers libegl1 libegl-mesa0 libgl1 libgl1-mesa-dri libgles2; }

# Mesa's software drivers, whatever GPU there is, so that pixels are the same on every machine.
use_software_drivers() {
    local lavapipe mesa_egl=/usr/share/glvnd/egl_vendor.d/50_mesa.json
    if lavapipe=$(compgen -G '/usr/share/vulkan/icd.d/lvp_icd*.json' | paste -sd:); then
        export VK_DRIVER_FILES=$lavapipe VK_ICD_FILENAMES=$lavapipe
    fi
    [[ ! -f $mesa_egl ]] || export __EGL_VENDOR_LIBRARY_FILENAMES=$mesa_egl LIBGL_ALWAYS_SOFTWARE=1
    unset WGPU_BACKEND WGPU_ADAPTER_NAME WGPU_POWER_PREF
}

# use_vulkan_driver MANIFEST
use_vulkan_driver() {
    [[ -f $1 ]] || fail "there is no Vulkan driver at $1"
    export VK_DRIVER_FILES=$1 VK_ICD_FILENAMES=$1
}

# Chromium brings it along.
swiftshader=/usr/lib/chromium/vk_swiftshader_icd.json

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# One unreachable source need not stop the rest.
update_package_lists() { as_root apt-get update -qq >&2 || true; }

install_missing() {
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || has sudo || fail "packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}"
    echo "Installing as root with apt-get: ${missing[*]}" >&2
    update_package_lists
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 ||
        fail "apt-get could not install: ${missing[*]}"
    missing=()
}

wasm=wasm32-unknown-unknown

has_wasm_target() { [[ -d $(rustc --print target-libdir --target $wasm) ]]; }

# Puts a compiler for the web on the PATH: yours if it has the target or rustup can add it, or else conda-forge's.
use_wasm_rust() {
    web=$(realpath -m "${CARGO_TARGET_DIR:-target}/web")
    has_wasm_target && return
    if [[ ! -d $web/rust/lib/rustlib/$wasm ]]; then
        has rustup && rustup target add $wasm && return
        has micromamba || fail "run \`rustup target add $wasm\`"
        micromamba create -y -q -p "$web/rust" -c conda-forge --no-deps \
            {rust,rust-src,"rust-std-$(rustc --print host-tuple)",rust-std-$wasm}=1.96.0 >&2
    fi
    PATH=$web/rust/bin:$PATH
}
