//! The order in which adapters are tried, across all APIs.

use wgpu::{AdapterInfo, Backends, DeviceType, PowerPreference};

use super::{
    info::{Backend, DeviceError},
    quirks::Quirks,
};

/// What a game asks of the adapter. wgpu's environment variables fill in what it leaves open.
#[derive(Clone, Debug, Default)]
pub struct AdapterChoice {
    /// The API.
    pub backend: Backend,
    /// The adapter's name, or a part of that.
    pub name: Option<String>,
    /// Which to take of a discrete and an integrated GPU.
    pub power: Option<PowerPreference>,
}

/// A choice with nothing left open.
pub(crate) struct Ranking {
    apis: Backends,
    pub name: Option<String>,
    pub power: PowerPreference,
}

impl AdapterChoice {
    pub(crate) fn ranking(&self) -> Result<Ranking, DeviceError> {
        self.ranking_in(|name| Some(std::env::var_os(name)?.to_string_lossy().into_owned()))
    }

    fn ranking_in(&self, environment: impl Fn(&str) -> Option<String>) -> Result<Ranking, DeviceError> {
        // The variables speak of real devices.
        let read = |name| environment(name).filter(|value| !value.trim().is_empty() && self.backend != Backend::Noop);
        let apis = match read("WGPU_BACKEND").filter(|_| self.backend == Backend::Auto) {
            None => self.backend.apis(),
            Some(value) if value.split(',').any(|word| Backends::from_comma_list(word).is_empty()) => {
                let expected = "`vulkan`, `metal`, `dx12`, `gl` or `noop`, or several with commas";
                return Err(DeviceError::Variable { name: "WGPU_BACKEND", value, expected });
            }
            Some(value) => Backends::from_comma_list(&value),
        };
        let power = match (self.power, read("WGPU_POWER_PREF")) {
            (None, Some(value)) => match value.trim().to_lowercase().as_str() {
                "low" => PowerPreference::LowPower,
                "high" => PowerPreference::HighPerformance,
                "none" => PowerPreference::None,
                _ => {
                    return Err(DeviceError::Variable {
                        name: "WGPU_POWER_PREF",
                        value,
                        expected: "`low`, `high` or `none`",
                    });
                }
            },
            (power, _) => power.unwrap_or(PowerPreference::HighPerformance),
        };
        Ok(Ranking { apis, name: self.name.clone().or_else(|| read("WGPU_ADAPTER_NAME")), power })
    }
}

impl Ranking {
    pub fn of(backend: Backend) -> Self {
        Self { apis: backend.apis(), name: None, power: PowerPreference::HighPerformance }
    }

    /// `Auto` if it allows several.
    pub fn backend(&self) -> Backend {
        wgpu::Backend::ALL.into_iter().find(|&api| self.apis == api.into()).map_or(Backend::Auto, Backend::of)
    }

    /// The adapters from the best down, whatever their names. `find` starts an API and lists its adapters.
    ///
    /// OpenGL is slow to start, so that waits until no other hardware is left.
    pub fn adapters<A>(
        &self,
        mut find: impl FnMut(Backend) -> Vec<(AdapterInfo, A)>,
    ) -> impl Iterator<Item = (AdapterInfo, A)> {
        // On Windows, only Direct3D 12 tells when a frame was shown.
        let native = &[Backend::Dx12, Backend::Vulkan, Backend::Metal, Backend::WebGpu, Backend::Noop][..];
        let (mut unstarted, mut left) = ([native, &[Backend::Gl]].into_iter(), Vec::new());
        std::iter::from_fn(move || {
            while !left.iter().any(|(adapter, _)| self.admits(adapter) && !Quirks::of(adapter).is_software)
                && let Some(backends) = unstarted.next()
            {
                let allowed = backends.iter().filter(|backend| self.apis.contains(backend.apis()));
                left.extend(allowed.flat_map(|&backend| find(backend)));
            }
            let best = (0..left.len()).min_by_key(|&index| self.rank(&left[index].0))?;
            Some(left.remove(best))
        })
    }

    /// Whether it has the name that is asked for, if any is.
    pub fn admits(&self, adapter: &AdapterInfo) -> bool {
        // A name can be given as it is listed, with its API.
        let (own, listed) =
            (adapter.name.to_lowercase(), format!("{} ({})", adapter.name, Backend::of(adapter.backend)));
        self.name.as_ref().is_none_or(|name| own.contains(&name.to_lowercase()) || name.eq_ignore_ascii_case(&listed))
    }

    /// Lower is better. Equals keep the order of their APIs, and then the system's.
    fn rank(&self, adapter: &AdapterInfo) -> impl Ord {
        let kind = match (adapter.device_type, self.power) {
            (_, PowerPreference::None)
            | (DeviceType::DiscreteGpu, PowerPreference::HighPerformance)
            | (DeviceType::IntegratedGpu, PowerPreference::LowPower) => 0,
            (DeviceType::DiscreteGpu | DeviceType::IntegratedGpu, _) => 1,
            _ => 2,
        };
        let is_named = self.name.as_ref().is_some_and(|name| name.eq_ignore_ascii_case(&adapter.name));
        (!self.admits(adapter), !is_named, Quirks::of(adapter).is_software, adapter.backend == wgpu::Backend::Gl, kind)
    }
}

#[cfg(test)]
mod tests {
    use DeviceType::{Cpu, DiscreteGpu, IntegratedGpu, Other};
    use wgpu::Backend::{Dx12, Gl, Vulkan};

    use super::*;

    type Machine = [(&'static str, wgpu::Backend, DeviceType)];

    const LAPTOP: &Machine = &[
        ("Iris", Vulkan, IntegratedGpu),
        ("RTX 4060 Ti", Vulkan, DiscreteGpu),
        ("RTX 4060", Dx12, DiscreteGpu),
        ("Microsoft Basic Render Driver", Dx12, Cpu),
        ("RTX 4060/PCIe", Gl, Other),
    ];

    fn order(machine: &Machine, choice: AdapterChoice, variables: &[(&str, &str)]) -> Result<Vec<String>, String> {
        let variable = |name: &str| variables.iter().find(|it| it.0 == name).map(|it| it.1.to_owned());
        let ranking = choice.ranking_in(variable).map_err(|error| error.to_string())?;
        let admitted = ranking.adapters(|backend| found(machine, backend)).filter(|it| ranking.admits(&it.0));
        Ok(admitted.map(|(adapter, ())| adapter.name).collect())
    }

    fn found(machine: &Machine, backend: Backend) -> Vec<(AdapterInfo, ())> {
        let own = machine.iter().filter(|adapter| Backend::of(adapter.1) == backend);
        own.map(|&(name, api, kind)| (AdapterInfo { name: name.into(), ..AdapterInfo::new(kind, api) }, ())).collect()
    }

    #[test]
    fn hardware_comes_before_software_whatever_its_api() {
        let old_desktop = [("lavapipe", Vulkan, Cpu), ("softpipe", Gl, Other), ("Radeon HD 6870", Gl, Other)];
        assert_eq!(order(&old_desktop, Default::default(), &[]).unwrap(), ["Radeon HD 6870", "lavapipe", "softpipe"]);
        assert_eq!(
            order(LAPTOP, Default::default(), &[]).unwrap(),
            ["RTX 4060", "RTX 4060 Ti", "Iris", "RTX 4060/PCIe", "Microsoft Basic Render Driver"]
        );
    }

    #[test]
    fn opengl_is_not_started_while_other_hardware_is_left() {
        let find = |backend| {
            assert_ne!(backend, Backend::Gl);
            found(LAPTOP, backend)
        };
        assert_eq!(Ranking::of(Backend::Auto).adapters(find).take(3).count(), 3);
    }

    #[test]
    fn variables_fill_in_what_the_game_leaves_open() {
        let best = |choice, variable| order(LAPTOP, choice, &[variable]).unwrap().remove(0);
        let open = AdapterChoice::default;
        assert_eq!(best(open(), ("WGPU_POWER_PREF", "Low")), "Iris");
        assert_eq!(best(open(), ("WGPU_BACKEND", "gl, d3d12")), "RTX 4060");
        assert_eq!(best(open(), ("WGPU_BACKEND", "vulkan")), "RTX 4060 Ti");
        assert_eq!(best(open(), ("WGPU_BACKEND", "")), "RTX 4060");
        assert_eq!(best(open(), ("WGPU_ADAPTER_NAME", "pcie")), "RTX 4060/PCIe");
        assert_eq!(best(open(), ("WGPU_ADAPTER_NAME", "Iris (vulkan)")), "Iris");
        assert_eq!(best(open(), ("WGPU_ADAPTER_NAME", "rtx 4060")), "RTX 4060");

        let power = Some(PowerPreference::LowPower);
        assert_eq!(best(AdapterChoice { power, ..open() }, ("WGPU_POWER_PREF", "high")), "Iris");
        assert_eq!(best(AdapterChoice { backend: Backend::Dx12, ..open() }, ("WGPU_BACKEND", "gl")), "RTX 4060");
        assert_eq!(best(AdapterChoice { name: Some("Iris".into()), ..open() }, ("WGPU_ADAPTER_NAME", "RTX")), "Iris");
    }

    #[test]
    fn a_variable_that_means_nothing_is_named_with_its_value() {
        for variable in [("WGPU_BACKEND", "vulkan,dx11"), ("WGPU_POWER_PREF", "max")] {
            let error = order(LAPTOP, Default::default(), &[variable]).unwrap_err();
            assert!(error.starts_with(&format!("{} is {:?}, and must be", variable.0, variable.1)), "{error}");
        }
    }
}
