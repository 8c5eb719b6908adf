//! What `--json` prints for a command. Scripts depend on these keys.

use serde_json::{Value, json};

use crate::cli::run::HistoryReport;
use crate::debugger::{Breakpoint, Error, Hit, Report, Stop, Symbols, Writer};
use crate::files::bytes::hexadecimal;
use crate::files::state;
use crate::machine::Register;
use crate::timeline::Timeline;

pub fn describe(
    line: &str,
    outcome: &Result<Report, Error>,
    messages: Vec<String>,
    timeline: &mut Timeline,
    symbols: &Symbols,
) -> Value {
    let mut object = match outcome {
        Ok(report) => findings(report, timeline, symbols),
        Err(error) => json!({ "error": error.to_string(), "column": error.column(line) }),
    };
    object["frame"] = timeline.position().frame().0.into();
    object["cycle"] = timeline.position().0.into();
    object["step"] = timeline.step().0.into();
    object["pc"] = timeline.machine().view().cpu().pc.into();
    object["state_hash"] = state::hash(timeline.machine()).into();
    if timeline.machine().is_locked() {
        object["locked"] = true.into();
    }
    if !messages.is_empty() {
        object["messages"] = messages.into();
    }
    object
}

fn findings(report: &Report, timeline: &mut Timeline, symbols: &Symbols) -> Value {
    fn each<T>(items: &[T], describe: impl Fn(&T) -> Value) -> Value {
        items.iter().map(describe).collect()
    }
    match report {
        Report::Stopped(stop) => stopped(*stop),
        Report::Breakpoint(point) => json!({ "id": point.id }),
        Report::Breakpoints(points) => json!({ "breakpoints": each(points, breakpoint) }),
        Report::Write(_, write) => json!({ "write": write.as_ref().map(|write| json!({
            "pc": write.instruction.location.address,
            "bank": write.instruction.location.bank,
            "step": write.at.step.0,
            "cycle": write.at.cycle.0,
            "value": write.value,
            "by": writer(write.by),
        })) }),
        Report::Plot(chart) => {
            let values: Value = chart
                .levels()
                .map(|values| values.map(|values| values.last))
                .collect();
            json!({ "plot": values })
        }
        Report::Value(value) => json!({ "value": value }),
        Report::Bytes(start, bytes) => {
            json!({ "address": start.address, "bytes": hexadecimal(bytes) })
        }
        Report::Listing(instructions) => {
            json!({ "instructions": each(instructions, |instruction| json!({
            "address": instruction.location.address,
            "bank": instruction.location.bank,
            "label": symbols.label_at(instruction.location),
            "bytes": hexadecimal(&instruction.bytes),
            "text": instruction.text,
        })) })
        }
        Report::Backtrace(calls) => json!({ "backtrace": each(calls, |call| json!({
            "pc": call.site.address,
            "bank": call.site.bank,
            "label": symbols.describe(call.site),
            "target": call.target,
            "return_address": call.return_address,
            "interrupt": call.is_interrupt,
            "inferred": call.at.is_none(),
        })) }),
        Report::Registers => {
            let cpu = *timeline.machine().view().cpu();
            let named =
                |register: Register| (format!("{register:?}").to_lowercase(), cpu.get(register));
            json!({ "registers": Value::from_iter(Register::ALL.map(named)) })
        }
        Report::History => json!({ "history": HistoryReport::of(timeline) }),
        Report::Branches(branches) => json!({ "branches": each(branches, |branch| json!({
            "id": branch.id,
            "name": branch.name,
            "fork_cycle": branch.fork.0,
            "end_cycle": branch.end.0,
        })) }),
        Report::Help(_) | Report::Done(_) => {
            json!({ "text": report.lines(timeline, symbols).join("\n") })
        }
        Report::Play | Report::Quit => json!({}),
    }
}

fn stopped(stop: Stop) -> Value {
    match stop {
        Stop::Arrived => json!({}),
        Stop::Hit(Hit::Breakpoint(id)) => json!({ "stop": "breakpoint", "id": id }),
        Stop::Hit(Hit::Watchpoint(id, ..)) => json!({ "stop": "watchpoint", "id": id }),
        Stop::Hit(Hit::InSource) => json!({ "stop": "source_break" }),
        Stop::IllegalOpcode => json!({ "stop": "illegal_opcode" }),
        Stop::StartOfHistory => json!({ "stop": "start_of_history" }),
    }
}

fn breakpoint(point: &Breakpoint) -> Value {
    json!({
        "id": point.id,
        "on": point.trigger.name(),
        "address": point.start.address,
        "bank": point.start.bank,
        "length": point.length,
        "condition": point.condition.as_ref().map(|condition| &condition.text),
        "enabled": point.enabled,
    })
}

fn writer(writer: Writer) -> &'static str {
    match writer {
        Writer::Instruction => "instruction",
        Writer::Interrupt => "interrupt",
        Writer::OamDma => "oam_dma",
        Writer::VramDma => "vram_dma",
        Writer::Edit => "edit",
        Writer::LoadedState => "loaded_state",
    }
}
