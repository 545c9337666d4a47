mod forward;
mod techniques;
