//! Choosing an adapter, and what is said when none will do.

use framewright::*;

use crate::support::{command::command, rig::*};

fn start(config: Config) -> Result<DeviceInfo, DeviceError> {
    match Renderer::new(Target::offscreen([8, 8]), config) {
        Ok(renderer) => Ok(renderer.device().clone()),
        Err(Error::Device(error)) => Err(error),
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn a_backend_that_is_not_there_is_an_error_that_says_what_to_do() {
    let absent = if cfg!(windows) { Backend::Metal } else { Backend::Dx12 };
    let error = Renderer::new(Target::offscreen([8, 8]), Config::default().with_backend(absent)).unwrap_err();
    assert_eq!(error, Error::Device(DeviceError::NoAdapter(absent)));
    assert!(error.to_string().contains("install a GPU driver"));
}

#[test]
fn a_listed_adapter_can_be_chosen_and_is_as_listed() {
    let devices = Config::default().devices().unwrap();
    for backend in BACKENDS {
        let listed = devices.iter().find(|device| device.backend == backend).unwrap();
        let config = Config::default().with_backend(backend).with_adapter(listed.name.to_uppercase());
        assert_eq!(start(config).as_ref(), Ok(listed));
        assert!(listed.is_software && listed.fallbacks.contains(&"a pass for each eye"), "{listed:?}");
    }
}

#[test]
fn an_unknown_name_is_answered_with_the_known_ones() {
    let error = start(Config::default().with_adapter("Voodoo")).unwrap_err();
    let DeviceError::NoSuchAdapter { name, found, .. } = &error else { panic!("{error}") };
    assert_eq!((&**name, found), ("Voodoo", &Config::default().devices().unwrap()));
    assert!(error.to_string().contains("(vulkan)"), "{error}");
}

#[test]
fn when_every_adapter_fails_in_one_way_the_error_is_of_that_kind_and_names_each() {
    let on_any = |limits| start(config_with(|device| device.limits = Some(limits)).with_backend(Backend::Auto));
    let usual = wgpu::Limits::downlevel_defaults();
    let refused = on_any(wgpu::Limits { max_bind_groups: 1000, ..usual.clone() }).unwrap_err();
    let lacking = on_any(wgpu::Limits { max_texture_array_layers: 4, ..usual }).unwrap_err();
    assert!(matches!((&refused, &lacking), (DeviceError::Refused(_), DeviceError::Unsupported { .. })));
    for (error, cause) in [(refused, "max_bind_groups"), (lacking, "arrays of 8 layers")] {
        assert!(["(vulkan)", "(gl)", cause].iter().all(|part| error.to_string().contains(part)), "{error}");
    }
}

#[test]
fn a_device_that_cannot_build_the_pipelines_is_passed_over_and_said_to_be() {
    let limits = wgpu::Limits { max_inter_stage_shader_variables: 2, ..wgpu::Limits::downlevel_defaults() };
    let error = start(config_with(|device| device.limits = Some(limits)).with_backend(Backend::Auto)).unwrap_err();
    let DeviceError::NoneWorks(attempts) = &error else { panic!("{error}") };
    let tried: Vec<_> = attempts.iter().map(|(device, _)| device.backend).collect();
    assert!(tried.ends_with(&BACKENDS), "{error}");
    assert!(attempts.iter().all(|(_, why)| matches!(why, DeviceError::Pipelines(_))), "{error}");
    assert!(error.to_string().contains("(gl): the driver cannot build the built-in pipelines: mesh: "), "{error}");
}

#[test]
fn the_command_lists_the_adapters_that_the_variables_allow() {
    let folder = tempfile::tempdir().unwrap();
    let run = |words, backend| {
        let output = command(words, folder.path()).env("WGPU_BACKEND", backend).output().unwrap();
        (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    let (is_ok, list) = run("devices", "gl");
    let parts =
        ["WGPU_BACKEND is \"gl\"", "1. llvmpipe", "software", "compiling on the render thread", "Starts      yes"];
    assert!(is_ok && parts.iter().all(|part| list.contains(part)) && !list.contains("(vulkan)"), "{list}");
    assert!(run("bench one --frames 2", "gl").1.contains("(gl)"));
    assert!(run("bench one --frames 2 --device vulkan", "gl").1.contains("(vulkan)"));
    let (is_ok, error) = run("bench one", "glide");
    assert!(!is_ok && error.starts_with("error: WGPU_BACKEND is \"glide\""), "{error}");
}
