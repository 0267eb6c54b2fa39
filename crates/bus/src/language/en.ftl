### English messages. Every catalogue has the same IDs and arguments.

## The head and the foot of the site report

report-title = Site report
report-title-of-site = Site report: { $site }
report-meter-count = { $count ->
    [one] { $count } meter
   *[other] { $count } meters
  }
report-none-read = none read yet
report-demo = The demo bus was used for this site: its meters and readings are simulated.
report-partly-demo = The demo bus was used for this site: meters and readings may be simulated.
report-earlier-demo = The demo bus was used for the earlier list: its readings may be simulated.
report-simulated = demo bus (simulated)
report-maybe-simulated = may be from the demo bus
report-place-and-date = Place and date
report-technician-signs = Technician's signature
report-customer-signs = Customer's signature
report-more-rows = And { $count } more, which are printed and saved too.
report-about-checks = Our checks are doubts that the values raise. They are not alarms of the meter.
fact-site = Site
fact-technician = Technician
fact-date = Date
fact-visit-begun = Visit begun
fact-line-settings = Line settings
fact-result = Result
fact-warning = Warning

## The tables. Each title also names a sheet, so it has at most 31 characters.

section-meters = Meters
section-no-longer-found = No longer found
section-never-found = Expected, not found
section-unexpected = Found, not expected
section-writes = Writes
section-consumption = Consumption
section-all-records = All records
section-summary = Summary
section-stored-list = List for Meterscope
heading-place = Place
heading-model = Model
heading-meter = Meter
heading-addresses = Addresses
heading-address = Address
heading-planned-address = Planned address
heading-secondary-address = Secondary address
heading-serial-number = Serial number
heading-quantity = Quantity
heading-reading = Reading
heading-read-at = Read at
heading-due-reading = At due date
heading-due-date = Due date
heading-flow = Flow
heading-return = Return
heading-alarms-and-remarks = Alarms and remarks
heading-alarms = The meter's alarms
heading-checks = Our checks
heading-time = Time
heading-change = Change
heading-before = Before
heading-after = After
heading-result = Result
heading-earlier = Earlier
heading-now = Now
heading-later = Later
heading-part = Part
heading-consumption = Consumption
heading-unit = Unit
heading-remark = Remark
address-primary = primary { $address }
address-unit = unit { $address }
address-serial = serial { $serial }
address-planned = planned { $address }
meter-at-address = Address { $address }
meter-at-unit = Unit { $address }
meter-at-port = Customer port

## What needs attention about a meter

state-missing = not found
state-unexpected = not expected
state-not-read = not read
state-last-read-failed = the last read failed
state-shared-address = shared address
state-unresolved = unresolved
state-key-missing = key missing
state-not-read-yet = from an earlier visit
state-incomplete = incomplete readout
state-shared-id = same ID as another meter
state-replaced = replaced
state-replaced-by = replaced by { $meter }
state-off-plan = not at its planned address
alarm-bits-set = { $what } { $count ->
    [one] bit
   *[other] bits
  } { $bits } set (hex { $hex })

## Our doubts, by the check's code: a question, and why we ask it

check-sensors-swapped = sensors swapped?
check-sensors-swapped-why = Water flows, and the temperatures are the wrong way round for this kind of meter.
check-reverse-flow = fitted backwards?
check-reverse-flow-why = The flow is negative.
check-no-flow = flow sensor stuck?
check-no-flow-why = The other values suggest that water flows, and the meter measures none.
check-clock-off = clock wrong?
check-clock-off-why = The meter's clock is far from the time at which it was read.
check-no-due-date = no due date set?
check-no-due-date-why = The meter gives no valid due date.
check-phase-missing = phase missing?
check-phase-missing-why = One phase has no voltage, while the others have.
check-phase-reversed = phase reversed?
check-phase-reversed-why = One phase's power runs against that of the others.

## How a write ended

write-read-back = Done, and read back.
write-not-read-back = Sent, but not read back.
write-not-taken = The meter did not take it.
write-unknown = Sent. It is not known whether the meter took it.
write-unconfirmed = Not confirmed.
write-value-unknown = not known

## Consumption

consumption-between-due-dates = Consumption runs from due date to due date.
consumption-about-parts = Where a meter was replaced, each meter has its part, and the consumption is their sum.
consumption-sum = Sum
remark-not-listed-earlier = not in the earlier list
remark-not-read-earlier = not read earlier
remark-other-device = another device had this address
remark-no-exact-value = one list has no exact value
remark-other-counter = the earlier reading is of another quantity
remark-no-counter = not a counter
remark-not-read-since = not read since
remark-too-large = the difference is too large to give exactly
remark-not-read-now = not read now
remark-not-found-now = not found now
remark-last-reading = its last reading: { $why }
remark-fell = the reading fell
remark-stood-still = the reading stood still
remark-one-tariff = { $tariff } only
remark-no-due-reading = no due-date value
remark-no-due-date = the due date is not known
remark-no-earlier-due-reading = no earlier due-date value
remark-no-earlier-due-date = the earlier due date is not known
remark-same-due-date = the earlier list has the same due date
remark-later-due-date = the earlier list has a later due date
remark-doubtful-due-date = the meter's clock seems wrong, so its due date may be too
remark-old-due-date = the due date is more than a year before the reading
remark-awaits-successor = no value at the last due date: its part comes with the new meter's first due date
remark-own-unit = the meter shows { $value }
remark-not-one-year = the due dates are not one year apart
remark-maybe-fitted-later = if it was fitted after the earlier due date, the old meter's part is missing: enter its start reading
remark-allocator-period = allocator: taken to start from zero at each due date
remark-allocator-restarted = allocator: includes { $value } up to { $date }, when it is taken to have started from zero
remark-allocator-may-restart = allocator: too low if it started from zero at a due date in between
remark-allocator-gap = allocator: the value of a due date in between is missing
remark-final-entered = final reading entered by hand
remark-final-unknown = final reading not known: counted only up to its last reading
remark-final-too-low = the final reading is below its last reading
remark-start-entered = start reading entered by hand
remark-start-unknown = start reading not known: taken as 0
remark-fitted-after-due-date = seems to have been fitted after the due date
remark-sum-doubtful = uncertain: see the remarks on its parts
remark-part-missing = no sum: a part is missing or negative
remark-parts-differ = no sum: the meters count in other units or tariffs
remark-allocators-differ = no sum: each allocator has its own rating factor
