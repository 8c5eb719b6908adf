//! What the next instruction is going to do to the stack.

use crate::machine::View;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Call {
        target: u16,
        return_address: u16,
    },
    Return,
    /// `jp hl`, with which a routine that popped its return address returns.
    JumpToHl,
    /// SP moves by so many bytes. Loading SP is not among these: it leaves the stack as it is.
    Move(i8),
    Other,
}

impl Flow {
    #[inline]
    pub fn at_pc(view: &mut View) -> Flow {
        let pc = view.cpu().pc;
        let opcode = view.opcode();
        if opcode < 0xC0 && opcode & 0xF7 != 0x33 {
            return Flow::Other;
        }
        let flag = if opcode & 0x10 == 0 { 0x80 } else { 0x10 };
        let is_taken = (view.cpu().f & flag != 0) == (opcode & 0x08 != 0);
        let mut operand = |offset| view.peek(pc.wrapping_add(offset));
        match opcode {
            _ if opcode == 0xCD || (opcode & 0xE7 == 0xC4 && is_taken) => Flow::Call {
                target: u16::from_le_bytes([operand(1), operand(2)]),
                return_address: pc.wrapping_add(3),
            },
            _ if opcode & 0xC7 == 0xC7 => Flow::Call {
                target: u16::from(opcode & 0x38),
                return_address: pc.wrapping_add(1),
            },
            0xC9 | 0xD9 => Flow::Return,
            _ if opcode & 0xE7 == 0xC0 && is_taken => Flow::Return,
            0xE9 => Flow::JumpToHl,
            0xC5 | 0xD5 | 0xE5 | 0xF5 => Flow::Move(-2),
            0xC1 | 0xD1 | 0xE1 | 0xF1 => Flow::Move(2),
            0x33 => Flow::Move(1),
            0x3B => Flow::Move(-1),
            0xE8 => Flow::Move(operand(1) as i8),
            _ => Flow::Other,
        }
    }
}
