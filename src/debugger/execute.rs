//! What each command does.

use std::sync::Arc;

use super::calls::Predecessor;
use super::disassemble::listing;
use super::expression::{Expression, Node, Scope, Unary, Variable};
use super::forward::Goal;
use super::syntax::{Command, Span};
use super::work::Work;
use super::{Breakpoint, Debugger, Error, Location, Report, Stop, Survey, Symbols};
use super::{backtrace, reverse, who_wrote};
use crate::files::disk::MIB;
use crate::files::{InFile, state};
use crate::machine::{Frame, Input, Register, Step};
use crate::timeline::{Target, Timeline};

const BYTES_EXAMINED: u32 = 16;
const INSTRUCTIONS_LISTED: u32 = 10;
const CALLS_LISTED: usize = 256;
const PLOT_COLUMNS: usize = 64;

impl Debugger {
    pub(super) fn perform(&mut self, command: Command, work: &mut Work) -> Result<Report, Error> {
        let timeline = &mut *work.timeline;
        let (frame, step) = (timeline.position().frame().0, timeline.step().0);
        Ok(match command {
            Command::Step(0) | Command::ReverseStep(0) | Command::Frame(0) => {
                Report::Stopped(Stop::Arrived)
            }
            Command::Step(count) => self
                .run(Goal::Step(Step(step.saturating_add(count))), work)?
                .into(),
            Command::Next => self.run(Goal::Next, work)?.into(),
            Command::Finish => self.run(Goal::Return(innermost_slot(work)?), work)?.into(),
            Command::Continue if self.has_player => self.continue_to_player(work)?,
            Command::Continue => self.run(Goal::Hit, work)?.into(),
            Command::Frame(count) => self
                .run(
                    Goal::Cycle(Frame(frame.saturating_add(count)).start()),
                    work,
                )?
                .into(),
            Command::ReverseStep(count) => step_back(count, with_history(work)?)?.into(),
            Command::ReverseNext => reverse::to_predecessor(
                Predecessor::Earlier,
                &self.breakpoints,
                with_history(work)?,
            )?
            .into(),
            Command::ReverseFinish => {
                let slot = innermost_slot(with_history(work)?)?;
                let caller = Predecessor::Caller {
                    slot,
                    otherwise: Step(step.saturating_sub(1)),
                };
                reverse::to_predecessor(caller, &self.breakpoints, work)?.into()
            }
            Command::ReverseContinue => {
                reverse::to_latest_hit(&self.breakpoints, with_history(work)?)?.into()
            }
            Command::Seek(target) => seek(target, work)?.into(),

            Command::Break {
                at,
                trigger,
                condition,
            } => {
                let (start, length) = extent(&at, 1, timeline)?;
                let point =
                    Arc::make_mut(&mut self.breakpoints).add(trigger, start, length, condition);
                Report::Breakpoint(point.clone())
            }
            Command::Delete(id) => self.edit_breakpoints(id, |_| false)?,
            Command::Enable(id, enabled) => self.edit_breakpoints(Some(id), |point| {
                point.enabled = enabled;
                true
            })?,
            Command::Breakpoints => Report::Breakpoints(self.breakpoints.list().to_vec()),
            Command::SourceBreaks(on) => {
                Arc::make_mut(&mut self.breakpoints).in_source = on;
                Report::Done(format!(
                    "ld b, b is {} breakpoint",
                    if on { "a" } else { "no" }
                ))
            }

            Command::WhoWrote(address) => {
                let location = locate(&address, timeline)?;
                Report::Write(
                    location,
                    who_wrote::last_write(location, &self.symbols, with_history(work)?)?,
                )
            }
            Command::Plot(address) => self.plot(address, work)?,
            Command::Print(expression) => {
                Report::Value(in_scope(timeline, |scope| expression.number(scope))?)
            }
            Command::Examine(span) => {
                let (start, length) = extent(&span, BYTES_EXAMINED, timeline)?;
                let view = &mut timeline.machine().view();
                let bytes = (0..length as i32)
                    .map(|offset| start.offset(offset).peek(view))
                    .collect();
                Report::Bytes(start, bytes)
            }
            Command::Disassemble(span) => self.disassemble(span, timeline)?,
            Command::Backtrace => Report::Backtrace(backtrace::open_calls(CALLS_LISTED, work)?),
            Command::Registers => Report::Registers,

            Command::Set { target, value } => {
                let inputs = in_scope(timeline, |scope| assignment(&target, &value, scope))?;
                edit(&inputs, timeline)
            }
            Command::Buttons(held) => edit(&[Input::Buttons(held)], timeline),
            Command::Reset => edit(&[Input::Reset], timeline),

            Command::History => Report::History,
            Command::RewindBudget(mib) => {
                let bytes = usize::try_from(mib)
                    .ok()
                    .and_then(|mib| mib.checked_mul(MIB));
                timeline.set_budget(bytes.ok_or_else(|| Error::new("that budget is too large"))?);
                Report::History
            }
            Command::Branches => Report::Branches(timeline.branches()),
            Command::Branch(id) => {
                match u32::try_from(id).is_ok_and(|id| timeline.switch_branch(id)) {
                    true => Stop::Arrived.into(),
                    false => return Err(Error::new(format!("there is no branch {id}"))),
                }
            }
            Command::SaveState(path) => {
                state::write(&path, timeline.machine())?;
                Report::Done(format!("saved {}", path.display()))
            }
            Command::LoadState(path) => {
                state::load(&state::read_file(&path)?, timeline).in_file(&path)?;
                Stop::Arrived.into()
            }
            Command::Symbols(path) => {
                let (symbols, skipped) = Symbols::read(&path)?;
                let skipped = skipped
                    .map(|fault| format!("; skipped {fault}"))
                    .unwrap_or_default();
                self.symbols = Arc::new(symbols);
                Report::Done(format!("{} labels{skipped}", self.symbols.count()))
            }
            Command::Help(entry) => Report::Help(entry),
            Command::Quit => Report::Quit,
        })
    }

    /// Hurries through the recorded future only if there is something to find in it.
    fn continue_to_player(&mut self, work: &mut Work) -> Result<Report, Error> {
        if !self.breakpoints.can_hit() || work.timeline.is_live() {
            return Ok(Report::Play);
        }
        Ok(match self.run(Goal::Cycle(work.timeline.end()), work)? {
            Stop::Arrived => Report::Play,
            stop => stop.into(),
        })
    }

    /// Gives the point with this ID, or every point, to `keep`.
    fn edit_breakpoints(
        &mut self,
        id: Option<u64>,
        keep: impl Fn(&mut Breakpoint) -> bool,
    ) -> Result<Report, Error> {
        if let Some(id) =
            id.filter(|&id| self.breakpoints.list().iter().all(|point| point.id != id))
        {
            return Err(Error::new(format!("there is no breakpoint {id}")));
        }
        let breakpoints = Arc::make_mut(&mut self.breakpoints);
        breakpoints.edit(|list| {
            list.retain_mut(|point| id.is_some_and(|id| id != point.id) || keep(point))
        });
        Ok(Report::Breakpoints(breakpoints.list().to_vec()))
    }

    fn plot(&mut self, address: Option<Expression>, work: &mut Work) -> Result<Report, Error> {
        self.plotted = address
            .map(|address| locate(&address, work.timeline))
            .transpose()?;
        if self.plotted.is_none() {
            return Ok(Report::Done("nothing is plotted".to_owned()));
        }
        let mut survey = Survey::new(
            work.timeline.oldest()..work.timeline.end(),
            PLOT_COLUMNS,
            self,
        );
        while let Some(done) = survey.advance(work.timeline) {
            work.report(Some(done))?;
        }
        Ok(Report::Plot(survey.chart))
    }

    fn disassemble(&self, span: Option<Span>, timeline: &mut Timeline) -> Result<Report, Error> {
        let (start, count) = match span {
            Some(span) => (locate(&span.start, timeline)?, span.length),
            None => (Location::anywhere(timeline.machine().view().cpu().pc), None),
        };
        let count = count.unwrap_or(INSTRUCTIONS_LISTED) as usize;
        Ok(Report::Listing(listing(
            &mut timeline.machine().view(),
            start,
            count,
            &self.symbols,
        )))
    }
}

fn with_history<'a, 'b>(work: &'a mut Work<'b>) -> Result<&'a mut Work<'b>, Error> {
    match work.timeline.usage().budget {
        0 => Err(Error::new(
            "the history is off; rewind-budget MIB turns it on",
        )),
        _ => Ok(work),
    }
}

fn step_back(count: u64, work: &mut Work) -> Result<Stop, Error> {
    let target = work.timeline.step().0.checked_sub(count).map(Step);
    work.seek(target.unwrap_or_default())?;
    Ok(match target == Some(work.timeline.step()) {
        true => Stop::Arrived,
        false => Stop::StartOfHistory,
    })
}

fn seek(target: Target, work: &mut Work) -> Result<Stop, Error> {
    let (first, last, before) = (
        work.timeline.oldest(),
        work.timeline.end(),
        work.timeline.position(),
    );
    let is_reached = match target {
        // Frame N is the first boundary at or after its start, which may lie before the history's.
        Target::Cycle(cycle) if (first.frame().start()..=last).contains(&cycle) => {
            work.seek(cycle).map(|()| true)?
        }
        Target::Cycle(_) => false,
        Target::Step(step) => work.seek(step).map(|()| work.timeline.step() == step)?,
    };
    if is_reached {
        return Ok(Stop::Arrived);
    }
    work.timeline.seek(before);
    let (first, last) = (first.frame().0, last.frame().0);
    Err(Error::new(format!(
        "that is outside the history, which holds frames {first} to {last}"
    )))
}

fn innermost_slot(work: &mut Work) -> Result<u16, Error> {
    let innermost = backtrace::open_calls(1, work)?
        .first()
        .map(|call| call.slot);
    innermost.ok_or_else(|| Error::new("this is the outermost routine: no call is open"))
}

fn in_scope<T>(timeline: &mut Timeline, evaluate: impl FnOnce(&mut Scope) -> T) -> T {
    let now = timeline.now();
    evaluate(&mut Scope {
        view: &mut timeline.machine().view(),
        now,
        access: None,
    })
}

fn locate(address: &Expression, timeline: &mut Timeline) -> Result<Location, Error> {
    in_scope(timeline, |scope| address.location(scope))
}

/// The start and the length of a span, which ends at `$ffff` at the latest.
fn extent(
    span: &Span,
    usual_length: u32,
    timeline: &mut Timeline,
) -> Result<(Location, u32), Error> {
    let start = locate(&span.start, timeline)?;
    let room = 0x10000 - u32::from(start.address);
    match span.length {
        Some(length) if length > room => Err(span
            .start
            .error(format!("{length} bytes from here reach past $ffff"))),
        length => Ok((start, length.unwrap_or(usual_length.min(room)))),
    }
}

fn edit(inputs: &[Input], timeline: &mut Timeline) -> Report {
    inputs.iter().for_each(|input| timeline.apply(input));
    Stop::Arrived.into()
}

fn assignment(
    target: &Expression,
    value: &Expression,
    scope: &mut Scope,
) -> Result<Vec<Input>, Error> {
    let number = value.number(scope)?;
    let fitting = |bits: u32| match (-(1 << bits) / 2..1 << bits).contains(&number) {
        true => Ok((number & ((1 << bits) - 1)) as u16),
        false => Err(value.error(format!(
            "{number} does not fit in {bits} bit{}",
            if bits == 1 { "" } else { "s" }
        ))),
    };
    match &target.node {
        &Node::Variable(Variable::Register(register)) => {
            let bits = match register {
                Register::IME => 1,
                Register::AF
                | Register::BC
                | Register::DE
                | Register::HL
                | Register::SP
                | Register::PC => 16,
                _ => 8,
            };
            Ok(vec![Input::SetRegister {
                register,
                value: fitting(bits)?,
            }])
        }
        &Node::Variable(Variable::Flag(mask)) => {
            let value = u16::from(scope.view.cpu().f & !mask) | (fitting(1)? * u16::from(mask));
            Ok(vec![Input::SetRegister {
                register: Register::F,
                value,
            }])
        }
        Node::Unary(size @ (Unary::Byte | Unary::Word), address) => {
            let location = address.location(scope)?;
            if !location.is_in_bank(scope.view.bank_at(location.address)) {
                return Err(address.error("that bank is not mapped now"));
            }
            let length = if *size == Unary::Byte { 1 } else { 2 };
            let bytes = (0..length).zip(fitting(8 * length as u32)?.to_le_bytes());
            Ok(bytes
                .map(|(offset, value)| Input::Write {
                    address: location.offset(offset).address,
                    value,
                })
                .collect())
        }
        _ => Err(target.error("only a register, a flag, a [byte] or a {word} can be set")),
    }
}
