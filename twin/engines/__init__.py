"""The engines supply a clock and alarms, and play the rules of `twin.plant`. They hold no rule."""
