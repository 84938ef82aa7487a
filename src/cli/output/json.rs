//! A report as `--json` prints it.

use framewright::Report;
use serde_json::{Map, Value};

/// The library's JSON, with the members of the object `extra` too.
pub fn to_json(report: &Report, extra: Value) -> anyhow::Result<Value> {
    let mut bytes = Vec::new();
    report.write_json(&mut bytes)?;
    let mut members: Map<_, _> = serde_json::from_slice(&bytes)?;
    members.extend(serde_json::from_value::<Map<_, _>>(extra)?);
    Ok(members.into())
}
