//! netCDF's classic formats, and HDF5's scales and plug-ins.

use hoscf_io::{Format, ReadOptions};

use crate::make::PLUGINS;
use crate::make::netcdf::salinity;
use crate::{assert_holds, assert_refused, axes, dense, entries};

#[test]
fn records_are_read_with_their_axes_in_every_format() {
    for (version, has_time) in [(1, true), (2, true), (5, true), (1, false), (5, false)] {
        let whole = salinity(version, has_time);
        let mut stream = whole.clone();
        stream[4..if version == 5 { 12 } else { 8 }].fill(0xff);
        for content in [whole, stream] {
            let input = ReadOptions::new().load_bytes(content).unwrap();
            assert_eq!((input.format(), input.variable()), (Format::NetCdf, Some("salt")));
            let values: Vec<_> = entries(dense(&input)).iter().map(|z| z.re).collect();
            assert_eq!(format!("{values:?}"), "[0.5, 1.0, 1.5, NaN, 2.5, 3.0]");
            let time = if has_time { "time: 2000-02-30 2000-03-01" } else { "time: 0 1" };
            assert_eq!(axes(&input), [time, "site: quay Mill end"]);
        }
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused_or_loses_only_its_labels() {
    let whole = salinity(1, true);
    assert_refused(&whole[..50], &["cut short", "netCDF header"]);
    assert_refused(&whole[..whole.len() - 11], &["cut short", "bytes"]);
    let input = ReadOptions::new().load_bytes(&whole[..whole.len() - 1]).unwrap();
    assert_eq!(axes(&input)[0], "time: 0 1");
    assert!(input.notes().iter().any(|note| note.contains("'time' is numbered")));
}

#[test]
fn a_count_in_the_header_is_not_believed() {
    let mut content = salinity(1, true);
    content[4..8].copy_from_slice(&[0x7f, 0, 0, 0]);
    assert_refused(content.clone(), &["cut short"]);
    content[16..20].copy_from_slice(&[0x7f, 0, 0, 0]);
    assert_refused(content, &["cut short", "netCDF header"]);
}

#[test]
fn each_plugin_is_undone_and_scales_label_the_modes() {
    let values: Vec<f64> = (0..320).map(|n| f64::from(n / 7)).collect();
    for name in PLUGINS {
        let content = include_bytes!("pinned/plugins.h5");
        let input = ReadOptions::new().variable(name).load_bytes(content).unwrap();
        assert_holds(dense(&input), &[160, 2], &values);
        assert!(axes(&input)[0].starts_with("time: 2000-02-29 2000-02-30 2000-03-01"));
        assert_eq!(axes(&input)[1], "site: quay mill");
    }
}
