// Plays the bundled game for ten seconds, and goes back to the fifth.
use yesterboy::{Buttons, Emulator, Error};

fn main() -> Result<(), Error> {
    let mut game = Emulator::open("assets/wick.gb", None)?;
    let mut pictures = Vec::new();
    for frame in 0..600 {
        pictures.push(game.picture().clone());
        game.run_frame(match frame {
            60..70 => Buttons::START,
            _ => Buttons::LEFT,
        });
    }
    game.seek(300);
    assert_eq!(game.picture(), &pictures[300]);
    println!("Back at frame {} of {:?}", game.frame(), game.reach());
    println!("The history takes {} bytes", game.history_size());
    Ok(())
}
