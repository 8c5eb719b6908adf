//! What the log's bytes mean.

use crate::history::codec;
use crate::machine::{Input, Machine, Picture, Pixel};

const INPUT: u8 = 0;
const STATE: u8 = 1;
const PICTURE: u8 = 2;

/// Something that reached the machine from outside.
pub enum Event {
    Input(Input),
    /// A loaded state's bytes.
    State(Vec<u8>),
    /// The finished picture and the one in progress, which a state cannot draw again.
    Picture([Picture; 2]),
}

impl Event {
    pub(super) fn pictures_of(machine: &mut Machine) -> Event {
        Event::Picture([machine.picture().clone(), machine.picture_in_progress()])
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        match self {
            Event::Input(input) => {
                bytes.push(INPUT);
                input.encode(&mut bytes);
            }
            Event::State(state) => {
                bytes.push(STATE);
                codec::encode_base(state, &mut bytes);
            }
            Event::Picture(pictures) => {
                bytes.push(PICTURE);
                let pixels = pictures.each_ref().map(Picture::pixels).concat();
                codec::encode_base(bytemuck::cast_slice(&pixels), &mut bytes);
            }
        }
        bytes
    }

    pub(super) fn decode(bytes: &[u8]) -> Option<Event> {
        let (&tag, mut rest) = bytes.split_first()?;
        if tag == INPUT {
            return Input::decode(&mut rest).map(Event::Input);
        }
        let mut decoded = Vec::new();
        codec::decode_base(rest, &mut decoded)?;
        match tag {
            STATE => Some(Event::State(decoded)),
            PICTURE => {
                let (first, second) = decoded.split_at(decoded.len() / 2);
                Some(Event::Picture([
                    picture_from(first)?,
                    picture_from(second)?,
                ]))
            }
            _ => None,
        }
    }

    /// Like [`Event::decode`], without the cost of unpacking what is not an input.
    pub(super) fn decode_input(bytes: &[u8]) -> Option<Input> {
        Input::decode(&mut bytes.strip_prefix(&[INPUT])?)
    }
}

fn picture_from(bytes: &[u8]) -> Option<Picture> {
    let mut picture = Picture::filled(Pixel::from_shade(0));
    let pixels: &mut [u8] = bytemuck::cast_slice_mut(picture.rows.as_flattened_mut());
    (pixels.len() == bytes.len()).then(|| pixels.copy_from_slice(bytes))?;
    Some(picture)
}
