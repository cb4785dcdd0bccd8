% The parts of a date. builtins/dates.py converts between dates and time stamps.

date_time_value(Key, date(Year, Month, Day, Hour, Minute, Second, Offset, Zone, Summer), Value) :-
    member(Key-Found, [ year-Year, month-Month, day-Day, hour-Hour, minute-Minute, second-Second,
                        utc_offset-Offset, time_zone-Zone, daylight_saving-Summer,
                        date-date(Year, Month, Day), time-time(Hour, Minute, Second) ]),
    \+ ( memberchk(Key, [time_zone, daylight_saving]), Found == (-) ),
    Value = Found.

% Monday is 1, and the epoch was a Thursday.
day_of_the_week(date(Year, Month, Day), Weekday) :-
    date_time_stamp(date(Year, Month, Day, 0, 0, 0, 0, -, -), Stamp),
    Weekday is (round(Stamp / 86400) + 3) mod 7 + 1.
