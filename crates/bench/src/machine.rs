//! What a record says of the machine. It has no host name, so that it can be shared.

use serde::{Deserialize, Serialize};
use sysinfo::{CpuRefreshKind, MemoryRefreshKind, RefreshKind, System};

/// A processor and its system.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Machine {
    /// Its maker's name for it.
    pub processor: String,
    /// The threads that this process may run at once.
    pub cores: usize,
    /// The cores of the whole machine, without their second threads.
    pub physical_cores: Option<usize>,
    /// The widest vector instructions that the engines use.
    pub vectors: String,
    /// In bytes.
    pub memory: u64,
    /// The operating system and the architecture.
    pub system: String,
    /// Whether the command is a release build.
    pub optimised: bool,
}

fn vectors() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512bw") {
        return "AVX-512";
    } else if is_x86_feature_detected!("avx2") {
        return "AVX2";
    }
    if cfg!(target_arch = "aarch64") { "NEON" } else { "portable code" }
}

impl Machine {
    pub(crate) fn this_one() -> Self {
        let wanted = RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing());
        let system =
            System::new_with_specifics(wanted.with_memory(MemoryRefreshKind::nothing().with_ram()));
        let brand = system.cpus().first().map(|cpu| cpu.brand().trim());
        Self {
            processor: brand.filter(|name| !name.is_empty()).unwrap_or("unknown").into(),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            physical_cores: System::physical_core_count(),
            vectors: vectors().into(),
            memory: system.total_memory(),
            system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            optimised: !cfg!(debug_assertions),
        }
    }
}

impl std::fmt::Display for Machine {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { processor, cores, vectors, system, .. } = self;
        write!(
            out,
            "{processor}, {cores} core{}, {vectors}, {system}",
            if *cores == 1 { "" } else { "s" }
        )
    }
}
