//! How much memory is left, and the check that comes before every large allocation.

use std::path::Path;

use crate::error::{Error, Result};

/// Smaller requests are granted without asking the system.
const TRIFLE: u128 = 1 << 20;

/// The bytes that this process can still allocate and use, or `None` where the system does not
/// tell (anywhere but on Linux).
///
/// This is the least of the machine's available memory (swap is not counted), the room left in
/// each enclosing control group (a container's limit), and the room left under the process's
/// limits on data and address space.
pub fn available_memory() -> Option<u64> {
    available(&|path| std::fs::read_to_string(path).ok())
}

type Files<'a> = &'a dyn Fn(&Path) -> Option<String>;

fn available(files: Files<'_>) -> Option<u64> {
    let text = |path: &str| files(Path::new(path)).unwrap_or_default();
    let (limits, status) = (text("/proc/self/limits"), text("/proc/self/status"));
    let under_limit = |limit, usage| {
        let used = figure(&status, usage).unwrap_or(0).saturating_mul(1024);
        Some(figure(&limits, limit)?.saturating_sub(used))
    };
    let rooms = [
        figure(&text("/proc/meminfo"), "MemAvailable:").map(|kib| kib.saturating_mul(1024)),
        under_limit("Max data size", "VmData:"),
        under_limit("Max address space", "VmSize:"),
        text("/proc/self/cgroup").lines().filter_map(|line| group_room(line, files)).min(),
    ];
    rooms.into_iter().flatten().min()
}

fn group_room(membership: &str, files: Files<'_>) -> Option<u64> {
    let (controllers, group) = membership.split_once(':')?.1.split_once(':')?;
    let (root, limit, usage, prefix) = if controllers.is_empty() {
        ("/sys/fs/cgroup", "memory.max", "memory.current", "")
    } else if controllers.split(',').any(|name| name == "memory") {
        ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
    } else {
        return None;
    };
    let room = |group: &Path| {
        let text = |name| files(&Path::new(root).join(group).join(name)).unwrap_or_default();
        let limit = figure(&text(limit), "")?;
        // Cached files count as use, but give way to an allocation.
        let statistics = text("memory.stat");
        let cached = ["active_file ", "inactive_file "]
            .map(|name| figure(&statistics, &format!("{prefix}{name}")).unwrap_or(0));
        let used =
            cached.into_iter().fold(figure(&text(usage), "").unwrap_or(0), u64::saturating_sub);
        Some(limit.saturating_sub(used))
    };
    Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
}

/// The number that follows `label` at the start of a line.
fn figure(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// What one allocation may take, and what to advise if it needs more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub limit: Option<u64>,
    pub advice: &'static str,
}

impl Allowance {
    pub fn advising(self, advice: &'static str) -> Self {
        Self { advice, ..self }
    }

    pub fn room(self) -> Option<u64> {
        self.limit.into_iter().chain(available_memory()).min()
    }

    pub fn admit(self, needed: u128) -> Result<usize> {
        let room = if needed <= TRIFLE { self.limit } else { self.room() };
        if needed > room.unwrap_or(u64::MAX).min(isize::MAX as u64).into() {
            return Err(self.refusal(needed, room));
        }
        Ok(needed as usize)
    }

    pub fn refusal(self, needed: u128, available: Option<u64>) -> Error {
        Error::Memory { needed, available, advice: self.advice }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MACHINE: (&str, &str) = ("/proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB\n");

    fn with(files: &[(&str, &str)]) -> Option<u64> {
        available(&|path| files.iter().find(|f| Path::new(f.0) == path).map(|f| f.1.to_owned()))
    }

    #[test]
    fn the_machine_sets_the_bound_when_nothing_else_does() {
        assert_eq!(with(&[MACHINE]), Some(8000 * 1024));
        assert_eq!(with(&[]), None);
    }

    #[test]
    fn a_parent_group_counts_and_its_file_cache_does_not() {
        let files = [
            MACHINE,
            ("/proc/self/cgroup", "0::/job/step\n"),
            ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("/sys/fs/cgroup/job/memory.max", "5000\n"),
            ("/sys/fs/cgroup/job/memory.current", "3000\n"),
            ("/sys/fs/cgroup/job/memory.stat", "anon 1\ninactive_file 700\nactive_file 300\n"),
        ];
        assert_eq!(with(&files), Some(3000));
    }

    #[test]
    fn a_container_sees_its_first_version_group_at_the_root() {
        let files = [
            MACHINE,
            ("/proc/self/cgroup", "5:cpu:/box\n4:memory:/box\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "1000\n"),
        ];
        assert_eq!(with(&files), Some(4000));
    }

    #[test]
    fn a_process_limit_counts_less_what_is_in_use() {
        let limits = "Max data size 4096 unlimited bytes\nMax address space unlimited unlimited\n";
        let status = ("/proc/self/status", "VmSize: 99 kB\nVmData: 1 kB\n");
        assert_eq!(with(&[MACHINE, ("/proc/self/limits", limits), status]), Some(3072));
    }
}
