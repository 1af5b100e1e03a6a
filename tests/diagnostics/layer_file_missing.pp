layer clock from "no_such_clock.pp"
