//! Arithmetic, logic and the flags that they set.

use super::Cpu;

pub const ZERO: u8 = 0x80;
pub const SUBTRACT: u8 = 0x40;
pub const HALF_CARRY: u8 = 0x20;
pub const CARRY: u8 = 0x10;

/// `flag` if `condition` holds, else nothing.
#[inline(always)]
fn when(condition: bool, flag: u8) -> u8 {
    u8::from(condition) * flag
}

/// The flags after adding or subtracting `left` and `right` gave the nine bits of `result`.
#[inline(always)]
fn arithmetic_flags(left: u8, right: u8, result: u16) -> u8 {
    let carries = u16::from(left ^ right) ^ result;
    when(result as u8 == 0, ZERO)
        | when(carries & 0x10 != 0, HALF_CARRY)
        | when(result & 0x100 != 0, CARRY)
}

impl Cpu {
    #[inline(always)]
    fn carry(&self) -> u8 {
        u8::from(self.f & CARRY != 0)
    }

    /// ADD, ADC, SUB, SBC, AND, XOR, OR or CP, by bits 3 to 5 of the opcode.
    #[inline(always)]
    pub(super) fn accumulate(&mut self, operation: u8, value: u8) {
        match operation & 7 {
            0 => self.a = self.add(value, 0),
            1 => self.a = self.add(value, self.carry()),
            2 => self.a = self.subtract(value, 0),
            3 => self.a = self.subtract(value, self.carry()),
            4 => self.logic(self.a & value, HALF_CARRY),
            5 => self.logic(self.a ^ value, 0),
            6 => self.logic(self.a | value, 0),
            _ => _ = self.subtract(value, 0),
        }
    }

    #[inline(always)]
    fn add(&mut self, value: u8, carry: u8) -> u8 {
        let sum = u16::from(self.a) + u16::from(value) + u16::from(carry);
        self.f = arithmetic_flags(self.a, value, sum);
        sum as u8
    }

    #[inline(always)]
    fn subtract(&mut self, value: u8, borrow: u8) -> u8 {
        let difference = u16::from(self.a).wrapping_sub(u16::from(value) + u16::from(borrow));
        self.f = arithmetic_flags(self.a, value, difference) | SUBTRACT;
        difference as u8
    }

    #[inline(always)]
    fn logic(&mut self, result: u8, flags: u8) {
        self.a = result;
        self.f = when(result == 0, ZERO) | flags;
    }

    #[inline(always)]
    pub(super) fn increment(&mut self, value: u8) -> u8 {
        let result = value.wrapping_add(1);
        self.f = self.f & CARRY | when(result == 0, ZERO) | when(result & 0xF == 0, HALF_CARRY);
        result
    }

    #[inline(always)]
    pub(super) fn decrement(&mut self, value: u8) -> u8 {
        let result = value.wrapping_sub(1);
        let flags = when(result == 0, ZERO) | when(value & 0xF == 0, HALF_CARRY);
        self.f = self.f & CARRY | SUBTRACT | flags;
        result
    }

    /// RLC, RRC, RL, RR, SLA, SRA, SWAP or SRL, by bits 3 to 5 of the opcode.
    #[inline(always)]
    pub(super) fn shift(&mut self, operation: u8, value: u8) -> u8 {
        let (top, bottom) = (value & 0x80 != 0, value & 1 != 0);
        let (result, carry) = match operation & 7 {
            0 => (value.rotate_left(1), top),
            1 => (value.rotate_right(1), bottom),
            2 => (value << 1 | self.carry(), top),
            3 => (value >> 1 | self.carry() << 7, bottom),
            4 => (value << 1, top),
            5 => (value >> 1 | value & 0x80, bottom),
            6 => (value.rotate_left(4), false),
            _ => (value >> 1, bottom),
        };
        self.f = when(result == 0, ZERO) | when(carry, CARRY);
        result
    }

    #[inline(always)]
    pub(super) fn test_bits(&mut self, bits: u8) {
        self.f = self.f & CARRY | HALF_CARRY | when(bits == 0, ZERO);
    }

    #[inline(always)]
    pub(super) fn add_wide(&mut self, left: u16, right: u16) -> u16 {
        let (sum, carry) = left.overflowing_add(right);
        let half_carry = (left ^ right ^ sum) & 0x1000 != 0;
        self.f = self.f & ZERO | when(half_carry, HALF_CARRY) | when(carry, CARRY);
        sum
    }

    /// SP plus a signed byte. The flags come from adding the low bytes, unsigned.
    #[inline(always)]
    pub(super) fn offset_sp(&mut self, offset: u8) -> u16 {
        let low_sum = (self.sp & 0xFF) + u16::from(offset);
        self.f = arithmetic_flags(self.sp as u8, offset, low_sum) & !ZERO;
        self.sp.wrapping_add_signed((offset as i8).into())
    }

    #[inline(always)]
    pub(super) fn decimal_adjust(&mut self) {
        let subtracted = self.f & SUBTRACT != 0;
        let low_overflow = self.f & HALF_CARRY != 0 || !subtracted && self.a & 0xF > 9;
        let high_overflow = self.f & CARRY != 0 || !subtracted && self.a > 0x99;
        let correction = when(low_overflow, 0x06) | when(high_overflow, 0x60);
        self.a = match subtracted {
            true => self.a.wrapping_sub(correction),
            false => self.a.wrapping_add(correction),
        };
        self.f = self.f & SUBTRACT | when(self.a == 0, ZERO) | when(high_overflow, CARRY);
    }
}
