//! Lists in which no member includes another.

use super::budget::Stop;

/// Unless a member includes `new`, it takes the place of those that it includes.
pub fn keep_maximal<T>(
    members: &mut Vec<T>,
    new: T,
    mut includes: impl FnMut(&T, &T) -> Result<bool, Stop>,
) -> Result<(), Stop> {
    for old in members.iter() {
        if includes(old, &new)? {
            return Ok(());
        }
    }
    for index in (0..members.len()).rev() {
        if includes(&new, &members[index])? {
            members.remove(index);
        }
    }
    members.push(new);
    Ok(())
}
