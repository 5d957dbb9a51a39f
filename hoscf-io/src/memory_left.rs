//! How much memory is left, as Linux tells it.

use std::path::Path;

/// The bytes that this process can still allocate and use, or `None` where the system does not
/// tell (anywhere but on Linux).
///
/// This is the lesser of the two figures of [`MemoryLeft`].
pub fn available_memory() -> Option<u64> {
    MemoryLeft::now().for_one_of(1)
}

/// The memory that is left, by who competes for it. `None` means that no limit is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryLeft {
    /// Bytes left for all of a job's processes on this machine together: the least of the machine's
    /// available memory, without swap, and the room in each enclosing control group.
    pub shared: Option<u64>,
    /// Bytes left under this process's own limits on data and address space (`ulimit -d` and `-v`).
    /// These count memory that is reserved but never touched, such as threads' stacks.
    pub own: Option<u64>,
}

type Files<'a> = &'a dyn Fn(&Path) -> Option<String>;

impl MemoryLeft {
    /// Asks the system. Nothing is remembered between calls.
    pub fn now() -> Self {
        Self::told_by(&|path| std::fs::read_to_string(path).ok())
    }

    /// What this process may take if it is one of `processes` on the machine that take as much.
    pub fn for_one_of(self, processes: usize) -> Option<u64> {
        let part = self.shared.map(|bytes| bytes / processes.max(1) as u64);
        part.into_iter().chain(self.own).min()
    }

    fn told_by(files: Files<'_>) -> Self {
        let text = |path: &str| files(Path::new(path)).unwrap_or_default();
        let machine = text("/proc/meminfo");
        let installed = kibibytes(&machine, "MemTotal:").unwrap_or(u64::MAX);
        let memberships = text("/proc/self/cgroup");
        let groups = memberships.lines().filter_map(|line| group_room(line, installed, files));
        let shared = groups.chain(kibibytes(&machine, "MemAvailable:")).min();

        let limits = text("/proc/self/limits");
        let under_limit = |(limit, usage)| {
            let limit = figure(&limits, limit)?;
            Some(limit.saturating_sub(kibibytes(&text("/proc/self/status"), usage).unwrap_or(0)))
        };
        let kinds = [("Max data size", "VmData:"), ("Max address space", "VmSize:")];
        Self { shared, own: kinds.into_iter().filter_map(under_limit).min() }
    }
}

/// What one version of control groups calls its files.
struct GroupFiles {
    root: &'static str,
    limits: &'static [&'static str],
    /// The line of `memory.stat` with the least limit of a group and its parents.
    inherited: Option<&'static str>,
    usage: &'static str,
    /// Lines of `memory.stat` that count as use, but give way to an allocation.
    caches: &'static [&'static str],
}

const VERSION_1: GroupFiles = GroupFiles {
    root: "/sys/fs/cgroup/memory",
    limits: &["memory.limit_in_bytes"],
    inherited: Some("hierarchical_memory_limit "),
    usage: "memory.usage_in_bytes",
    caches: &["total_active_file ", "total_inactive_file "],
};

const VERSION_2: GroupFiles = GroupFiles {
    root: "/sys/fs/cgroup",
    // Above the second a process is not killed, but slowed to a crawl.
    limits: &["memory.max", "memory.high"],
    inherited: None,
    usage: "memory.current",
    caches: &["active_file ", "inactive_file ", "slab_reclaimable "],
};

fn group_room(membership: &str, installed: u64, files: Files<'_>) -> Option<u64> {
    let (controllers, group) = membership.split_once(':')?.1.split_once(':')?;
    let names = match controllers {
        "" => VERSION_2,
        _ if controllers.split(',').any(|name| name == "memory") => VERSION_1,
        _ => return None,
    };
    let room = |group: &Path| {
        let text = |name| files(&Path::new(names.root).join(group).join(name)).unwrap_or_default();
        let own = names.limits.iter().filter_map(|&name| figure(&text(name), ""));
        // A container sees its own group as the root. The true root alone has a release agent.
        let is_top = group.as_os_str().is_empty();
        let hides_parents =
            || is_top && files(&Path::new(names.root).join("release_agent")).is_none();
        let inherited = names.inherited.filter(|_| hides_parents());
        let limit = own.chain(inherited.and_then(|name| figure(&text("memory.stat"), name))).min();
        // The statistics are slow to gather, and needless under a limit that cannot be reached.
        let limit = limit.filter(|&limit| limit < installed)?;
        let statistics = text("memory.stat");
        let cached = names.caches.iter().filter_map(|name| figure(&statistics, name));
        let used = cached.fold(figure(&text(names.usage), "").unwrap_or(0), u64::saturating_sub);
        Some(limit.saturating_sub(used))
    };
    Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
}

/// The number that follows `label` at the start of a line.
fn figure(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

fn kibibytes(text: &str, label: &str) -> Option<u64> {
    figure(text, label).map(|count| count.saturating_mul(1024))
}

#[cfg(test)]
mod tests {
    use super::*;

    const MACHINE: (&str, &str) = ("/proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB\n");

    fn with(files: &[(&str, &str)]) -> MemoryLeft {
        let find = |path: &Path| files.iter().find(|file| Path::new(file.0) == path);
        MemoryLeft::told_by(&|path| find(path).map(|file| file.1.to_owned()))
    }

    #[test]
    fn the_machine_sets_the_bound_when_nothing_else_does() {
        assert_eq!(with(&[MACHINE]), MemoryLeft { shared: Some(8000 * 1024), own: None });
        assert_eq!(with(&[]).for_one_of(1), None);
    }

    #[test]
    fn a_parent_group_counts_and_its_caches_do_not() {
        let statistics = "anon 1\ninactive_file 700\nactive_file 300\nslab_reclaimable 500\n";
        let files = [
            MACHINE,
            ("/proc/self/cgroup", "0::/job/step\n"),
            ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("/sys/fs/cgroup/job/memory.max", "5000\n"),
            ("/sys/fs/cgroup/job/memory.current", "3000\n"),
            ("/sys/fs/cgroup/job/memory.stat", statistics),
        ];
        assert_eq!(with(&files).shared, Some(3500));
    }

    #[test]
    fn the_throttling_limit_counts_with_or_without_a_hard_one() {
        for hard in ["max\n", "5000\n"] {
            let files = [
                MACHINE,
                ("/proc/self/cgroup", "0::/\n"),
                ("/sys/fs/cgroup/memory.max", hard),
                ("/sys/fs/cgroup/memory.high", "4000\n"),
                ("/sys/fs/cgroup/memory.current", "1000\n"),
            ];
            assert_eq!(with(&files).shared, Some(3000));
        }
    }

    #[test]
    fn a_container_sees_its_first_version_group_at_the_root() {
        let files = [
            MACHINE,
            ("/proc/self/cgroup", "5:cpu:/box\n4:memory:/box\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "1000\n"),
        ];
        assert_eq!(with(&files).shared, Some(4000));
    }

    #[test]
    fn a_first_version_limit_on_a_parent_counts_though_the_parent_is_hidden() {
        let files = [
            MACHINE,
            ("/proc/self/cgroup", "4:memory:/pod/box\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "1000\n"),
            ("/sys/fs/cgroup/memory/memory.stat", "hierarchical_memory_limit 5000\n"),
        ];
        assert_eq!(with(&files).shared, Some(4000));
    }

    #[test]
    fn each_process_limit_counts_less_its_own_kind_of_use() {
        let status = ("/proc/self/status", "VmSize: 3 kB\nVmData: 1 kB\n");
        let own = |limits| with(&[MACHINE, ("/proc/self/limits", limits), status]).own;
        assert_eq!(
            own("Max data size 4096 unlimited\nMax address space unlimited 9\n"),
            Some(3072)
        );
        assert_eq!(own("Max data size 4096 unlimited\nMax address space 4096 9999\n"), Some(1024));
    }

    #[test]
    fn processes_divide_only_what_they_share() {
        let left = MemoryLeft { shared: Some(8000), own: Some(300) };
        assert_eq!([4, 40].map(|processes| left.for_one_of(processes)), [Some(300), Some(200)]);
    }
}
