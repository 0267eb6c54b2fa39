### German messages. Every catalogue has the same IDs and arguments.

## The head and the foot of the site report

report-title = Ablese- und Inbetriebnahmeprotokoll
report-title-of-site = Ablese- und Inbetriebnahmeprotokoll: { $site }
report-meter-count = { $count } Zähler
report-none-read = noch keiner abgelesen
report-demo = Für diese Liegenschaft wurde der Demo-Bus verwendet: Zähler und Zählerstände sind simuliert.
report-partly-demo = Für diese Liegenschaft wurde der Demo-Bus verwendet: Zähler und Zählerstände können simuliert sein.
report-earlier-demo = Für die frühere Liste wurde der Demo-Bus verwendet: Ihre Zählerstände können simuliert sein.
report-simulated = Demo-Bus (simuliert)
report-maybe-simulated = möglicherweise vom Demo-Bus
report-place-and-date = Ort, Datum
report-technician-signs = Unterschrift Techniker
report-customer-signs = Unterschrift Kunde
report-more-rows = Und { $count } weitere, die ebenfalls gedruckt und gespeichert werden.
report-about-checks = Prüfhinweise sind unsere Vermutungen anhand der Messwerte, keine Meldungen des Zählers.
fact-site = Liegenschaft
fact-technician = Techniker
fact-date = Datum
fact-visit-begun = Beginn des Einsatzes
fact-line-settings = Schnittstelle
fact-result = Ergebnis
fact-warning = Achtung

## The tables. Each title also names a sheet, so it has at most 31 characters.

section-meters = Zähler
section-no-longer-found = Nicht mehr gefunden
section-never-found = Erwartet, nicht gefunden
section-unexpected = Gefunden, nicht erwartet
section-writes = Parametrierungen
section-consumption = Verbrauch
section-all-records = Alle Datensätze
section-summary = Übersicht
section-stored-list = Liste für Meterscope
heading-place = Einbauort
heading-model = Typ
heading-meter = Zählernummer
heading-addresses = Adressen
heading-address = Primäradresse
heading-planned-address = Geplante Adresse
heading-secondary-address = Sekundäradresse
heading-serial-number = Seriennummer
heading-quantity = Messgröße
heading-reading = Zählerstand
heading-read-at = Abgelesen am
heading-due-reading = Stichtagswert
heading-due-date = Stichtag
heading-flow = Vorlauf
heading-return = Rücklauf
heading-alarms-and-remarks = Meldungen, Bemerkungen
heading-alarms = Meldungen des Zählers
heading-checks = Prüfhinweise
heading-time = Zeitpunkt
heading-change = Änderung
heading-before = Vorher
heading-after = Nachher
heading-result = Ergebnis
heading-earlier = Anfangsstand
heading-now = Endstand
heading-later = Endstand
heading-part = Anteil
heading-consumption = Verbrauch
heading-unit = Einheit
heading-remark = Bemerkung
address-primary = primär { $address }
address-unit = Modbus { $address }
address-serial = Seriennr. { $serial }
address-planned = geplant { $address }
meter-at-address = Adresse { $address }
meter-at-unit = Modbus { $address }
meter-at-port = Kundenschnittstelle

## What needs attention about a meter

state-missing = nicht gefunden
state-unexpected = nicht erwartet
state-not-read = nicht abgelesen
state-last-read-failed = letzte Ablesung fehlgeschlagen
state-shared-address = Adresse mehrfach belegt
state-unresolved = nicht eindeutig
state-key-missing = Schlüssel fehlt
state-not-read-yet = von einem früheren Einsatz
state-incomplete = unvollständig ausgelesen
state-shared-id = Zählernummer doppelt
state-replaced = getauscht
state-replaced-by = ersetzt durch { $meter }
state-off-plan = nicht auf der geplanten Adresse
alarm-bits-set = { $what }: { $count ->
    [one] Bit
   *[other] Bits
  } { $bits } gesetzt (hex { $hex })

## Our doubts, by the check's code: a question, and why we ask it

check-sensors-swapped = Fühler vertauscht?
check-sensors-swapped-why = Bei Durchfluss liegen Vor- und Rücklauftemperatur für diese Zählerart verkehrt herum.
check-reverse-flow = verkehrt eingebaut?
check-reverse-flow-why = Der Durchfluss ist negativ.
check-no-flow = Durchflusssensor blockiert?
check-no-flow-why = Die übrigen Werte sprechen für Durchfluss, der Zähler misst aber keinen.
check-clock-off = Uhr verstellt?
check-clock-off-why = Die Uhr des Zählers weicht stark vom Zeitpunkt der Ablesung ab.
check-no-due-date = kein Stichtag eingestellt?
check-no-due-date-why = Der Zähler liefert keinen gültigen Stichtag.
check-phase-missing = Phase fehlt?
check-phase-missing-why = An einer Phase fehlt die Spannung, an den anderen nicht.
check-phase-reversed = Phase verpolt?
check-phase-reversed-why = Die Leistung einer Phase läuft den anderen entgegen.

## How a write ended

write-read-back = Ausgeführt und zurückgelesen.
write-not-read-back = Gesendet, aber nicht zurückgelesen.
write-not-taken = Vom Zähler nicht übernommen.
write-unknown = Gesendet. Ob der Zähler es übernommen hat, ist nicht bekannt.
write-unconfirmed = Nicht bestätigt.
write-value-unknown = nicht bekannt

## Consumption

consumption-between-due-dates = Der Verbrauch gilt von Stichtag zu Stichtag.
consumption-about-parts = Bei einem Zählerwechsel steht bei jedem Zähler sein Anteil; der Verbrauch ist deren Summe.
consumption-sum = Summe
remark-not-listed-earlier = nicht in der früheren Liste
remark-not-read-earlier = früher nicht abgelesen
remark-other-device = früher anderes Gerät auf dieser Adresse
remark-no-exact-value = in einer Liste fehlt der genaue Wert
remark-other-counter = Anfangsstand ist von einer anderen Messgröße
remark-no-counter = kein Zählwerk
remark-not-read-since = seitdem nicht abgelesen
remark-too-large = Differenz zu groß für eine genaue Angabe
remark-not-read-now = diesmal nicht abgelesen
remark-not-found-now = diesmal nicht gefunden
remark-last-reading = letzter bekannter Stand: { $why }
remark-fell = Zählerstand gesunken
remark-stood-still = Zählerstand unverändert
remark-one-tariff = nur { $tariff }
remark-no-due-reading = kein Stichtagswert
remark-no-due-date = Stichtag nicht bekannt
remark-no-earlier-due-reading = kein früherer Stichtagswert
remark-no-earlier-due-date = früherer Stichtag nicht bekannt
remark-same-due-date = gleicher Stichtag wie in der früheren Liste
remark-later-due-date = die frühere Liste hat einen späteren Stichtag
remark-doubtful-due-date = Uhr des Zählers wohl verstellt, Stichtag daher unsicher
remark-old-due-date = Stichtag liegt über ein Jahr vor der Ablesung
remark-awaits-successor = kein Wert zum letzten Stichtag: sein Anteil folgt mit dem ersten Stichtag des neuen Zählers
remark-own-unit = Anzeige am Zähler: { $value }
remark-not-one-year = Stichtage liegen nicht ein Jahr auseinander
remark-maybe-fitted-later = bei Einbau nach dem früheren Stichtag fehlt der Anteil des alten Zählers: Einbaustand eintragen
remark-allocator-period = Heizkostenverteiler: Nullstellung am Stichtag angenommen
remark-allocator-restarted = Heizkostenverteiler: enthält { $value } bis zum { $date }, dann Nullstellung angenommen
remark-allocator-may-restart = Heizkostenverteiler: zu niedrig, falls dazwischen ein Stichtag mit Nullstellung lag
remark-allocator-gap = Heizkostenverteiler: Wert eines Stichtags dazwischen fehlt
remark-final-entered = Ausbaustand von Hand eingetragen
remark-final-unknown = Ausbaustand nicht bekannt: nur bis zur letzten Ablesung gezählt
remark-final-too-low = Ausbaustand liegt unter der letzten Ablesung
remark-start-entered = Einbaustand von Hand eingetragen
remark-start-unknown = Einbaustand nicht bekannt: 0 angenommen
remark-fitted-after-due-date = wohl erst nach dem Stichtag eingebaut
remark-sum-doubtful = unsicher: siehe Bemerkungen zu den Anteilen
remark-part-missing = keine Summe: ein Anteil fehlt oder ist negativ
remark-parts-differ = keine Summe: Einheiten oder Tarife der Zähler sind verschieden
remark-allocators-differ = keine Summe: jeder Heizkostenverteiler hat seinen eigenen Bewertungsfaktor
