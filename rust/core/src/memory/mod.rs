//! Asking for memory before taking much of it, since Rust aborts when an allocation fails, and a
//! container kills whoever exceeds its limit.

mod doubles;

use std::fs::read_to_string;
use std::path::Path;

pub(crate) use self::doubles::Doubles;

/// Less than this is not worth asking for.
const NEGLIGIBLE: usize = 4 << 20;
/// Room for the small allocations that follow a large one.
const SLACK: usize = 32 << 20;

/// What the work unwinds with if it needs more memory than there is.
pub struct Shortage {
    /// The bytes that were asked for.
    pub needed: usize,
}

/// Unwinds with a [`Shortage`] unless so many more bytes can be had.
pub fn reserve(bytes: usize) {
    if !has_room(bytes) {
        std::panic::resume_unwind(Box::new(Shortage { needed: bytes.saturating_add(SLACK) }));
    }
}

/// Whether so many more bytes can be had.
pub fn has_room(bytes: usize) -> bool {
    let needed = bytes.saturating_add(SLACK);
    let is_there = || {
        let mut probe = Vec::<u8>::new();
        let is_mapped = probe.try_reserve_exact(needed).is_ok();
        // The optimiser would take an allocation that is never used for a success.
        std::hint::black_box(&probe);
        drop(probe);
        is_mapped && granted().is_none_or(|room| needed <= room)
    };
    bytes <= NEGLIGIBLE || is_there()
}

/// The bytes that this process may still take, as far as Linux tells: by the machine, by its
/// control groups, and by its limit on address space.
pub fn granted() -> Option<usize> {
    let kilobytes =
        |file: &str, key: &str| number_after(Path::new(file), key).map(|size| size << 10);
    let machine = || {
        Some(
            kilobytes("/proc/meminfo", "MemAvailable:")? + kilobytes("/proc/meminfo", "SwapFree:")?,
        )
    };
    let address_space = || {
        let limit = number_after(Path::new("/proc/self/limits"), "Max address space")?;
        Some(limit.saturating_sub(kilobytes("/proc/self/status", "VmSize:")?))
    };
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    [machine(), address_space(), in_groups(&groups, Path::new("/sys/fs/cgroup"))]
        .into_iter()
        .flatten()
        .min()
}

/// The least room in the groups that `/proc/self/cgroup` lists and those above them, of either
/// version.
pub fn in_groups(listing: &str, root: &Path) -> Option<usize> {
    let rooms = listing.lines().filter_map(|line| {
        let (kinds, group) = line.split_once(':')?.1.split_once(':')?;
        let (folder, limit, used, cached) = match kinds {
            "" => ("", "memory.max", "memory.current", "file "),
            "memory" => {
                ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_cache ")
            }
            _ => return None,
        };
        let room = |group: &Path| {
            let read = |file: &str, key: &str| {
                number_after(&root.join(folder).join(group).join(file), key)
            };
            let held = read(used, "")?.saturating_sub(read("memory.stat", cached).unwrap_or(0));
            Some(read(limit, "")?.saturating_sub(held))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
    });
    rooms.min()
}

fn number_after(file: &Path, key: &str) -> Option<usize> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}
