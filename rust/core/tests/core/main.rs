//! Every fast path of the core, held to its plain definition on generated input.

mod alignments;
mod costs;
mod genes;
mod inputs;
mod large;
mod near;
mod paper;
mod parsimony;
mod proof;
mod search;
mod trees;
mod votes;

#[test]
#[ntest::timeout(300_000)]
fn the_tightest_control_group_decides_and_its_file_cache_is_free() {
    let root = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("groups");
    std::fs::create_dir_all(root.join("pod/job")).unwrap();
    for (file, text) in [
        ("pod/job/memory.max", "max"),
        ("pod/job/memory.current", "100"),
        ("pod/memory.max", "1000"),
        ("pod/memory.current", "700"),
        ("pod/memory.stat", "anon 500\nfile 200\n"),
    ] {
        std::fs::write(root.join(file), text).unwrap();
    }
    assert_eq!(mqtc_core::memory::in_groups("0::/pod/job\n", &root), Some(500));
    assert_eq!(mqtc_core::memory::in_groups("0::/other\n", &root), None);
}
