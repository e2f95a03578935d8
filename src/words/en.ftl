### Every sentence of the emails, the daily summary and the desk. `ar.ftl` has the same in Arabic,
### and `english_only.ftl` has what is never translated.
###
### This is a Fluent file: https://projectfluent.org/fluent/guide/
### Keep each name on the left, and each { $placeholder }, exactly as it is. Write a message on one
### line, unless it chooses between forms. Support sends money on these words.

## Words that stand in many places

not-given = not given
no-rejection-reason = No rejection message provided
sandbox-mark = [SANDBOX]
what-to-do = What to do:
alert-id = Alert id: { $id } (the same id is a repeat)

# English shows a code, a month and a weekday as $text has them. Another language lists its own word for each $code.
code-in-words = { $code ->
   *[other] { $text }
}
calendar-word = { $code ->
   *[other] { $text }
}
date-and-time = { $date }, { $clock }

# $code is Amwal's letter.
refund-status = { $code ->
    [P] pending
    [R] refunded
    [C] cancelled
    [F] failed
   *[other] unknown
}
installment-status = { $code ->
    [P] pending
    [A] approved
    [R] rejected
   *[other] unknown
}
age-minutes = { $plural ->
    [one] { $count } minute
   *[other] { $count } minutes
}
age-hours = { $plural ->
    [one] { $count } hour
   *[other] { $count } hours
}
age-days = { $plural ->
    [one] { $count } day
   *[other] { $count } days
}

## Whether the goods may go out, and why

reason-payment-failed = Do not send the goods: the payment failed.
reason-chargeback-lost = Do not send the goods: the chargeback was lost.
reason-refunded = Do not send the goods: the whole total was refunded.
reason-installment-rejected = Do not send the goods: the bank said no.
reason-chargeback-open = Hold the goods: a chargeback is open.
reason-refund-open = Hold the goods: refunds that are not complete may cover the whole total.
reason-not-paid = Hold the goods: the payment is not complete.
reason-installment-approved = The goods may go out: the bank approved.
reason-installment-pending = Hold the goods: the bank has not answered.
reason-paid = The goods may go out: the order is paid.
reason-unreadable = Hold the goods: a message from Amwal could not be read.
reason-newer = A newer release decided this. Ask an engineer to run amwalctl show for this order.
reason-held-by-person = Hold the goods: a person has put them on hold.
reason-released-by-person = The goods may go out: a person has released them.
reason-another-payment-is-ready = Another payment of the same sale is good, so that one decides.
reason-larger-payment-waits = Hold the goods: a larger payment of the same sale is still open.
reason-larger-payment-is-blocked = Check before any goods go: a larger payment of the same sale was rejected or has gone back, and the rest may not cover them.

## The same, once a shipment is recorded

shipped-and-paid = The goods have left already. Do not send them again.
shipped-but-payment-failed = The goods have left, but the payment failed.
shipped-but-chargeback-lost = The goods have left, and the chargeback was lost.
shipped-but-refunded = The goods have left, and the whole total was refunded.
shipped-but-installment-rejected = The goods have left, but the bank said no.
shipped-but-chargeback-open = The goods have left, and a chargeback is open.
shipped-but-refund-open = The goods have left, and refunds that are not complete may cover the whole total.
shipped-but-not-paid = The goods have left, but the payment is not complete.
shipped-but-installment-pending = The goods have left, but the bank has not answered.
shipped-but-held = The goods have left, but a person has asked to stop them.
shipped-but-unreadable = The goods have left, and a message from Amwal could not be read.
shipped-but-larger-payment = The goods have left, but a larger payment of the same sale is not ready.
may-have-left = The goods may have left already, with no record. Check that before you send them.

## Which part of an order a case is about

fact-dispute = dispute { $status }
fact-refund = refund { $id }
fact-refund-without-record = { $amount } refunded with no record
fact-first-payment = first paid as order { $id }
fact-request = request { $id }
fact-request-with-reason = request { $id } ({ $reason })
fact-held-by-person = held by a person
fact-amwals-installment-status = Amwal's own installment status: { $status }
fact-in-codes = { $codes }
part-dispute = a chargeback
part-installment = the bank's decision on installments
part-refund = a refund
part-payment = the payment

## Advice. The emails, the summary, the desk and amwalctl all show the same

advice-confirm-first = First confirm this with Amwal, before any money or goods move. If it is true: { $advice }

advice-ask-for-deadline = Ask Amwal today for the deadline to respond, and gather the invoice and proof of delivery. Do not refund this order before you speak to finance.
advice-ask-what-status-means = Ask Amwal what this status means, and whether there is a deadline to respond.
advice-send-evidence = Send Amwal the invoice and proof of delivery by { $date }, and record that you have answered. Do not refund this order before you speak to finance.
advice-ask-whether-too-late = The deadline was { $date }, and no answer is recorded. Ask Amwal today whether you can still answer. Do not refund this order before you speak to finance.
advice-wait-for-decision = The evidence has been sent. Wait for the bank's decision, and do not refund this order.
# Amwal gives a dispute no id, so the end of one also ends a second one in our records.
advice-ask-what-was-taken-back = Ask Amwal whether any money was taken back, and whether any other dispute is open on this payment. Then tell finance.
advice-record-the-loss = Tell finance, so that they record the loss. Do not refund the disputed amount as well.

advice-stop-pending-refund = The customer may be paid twice. Ask Amwal at once to stop the pending refund, and tell finance. Do not send another.
advice-answer-with-refunds = The customer may be paid twice. Give Amwal each refund's RRN as the answer to the chargeback, and tell finance.
advice-recover-the-difference = The customer has had more back than they paid. Tell finance, so that they ask Amwal or the customer for the difference.
advice-cancel-one-payment = The customer also paid without installments, and may pay twice. Ask Amwal to cancel one of the two payments.

advice-rely-on-replacement = Do not refund again: another refund has replaced this one.
advice-check-whether-repaid = Other refunds cover the failed one. Check with Amwal whether they repaid it before any more money moves.
advice-cancel-second-try = Another refund of the same amount was made, so the customer may be paid twice. Ask Amwal to cancel that one, and tell finance if it is too late.
advice-refund-no-more = Do not refund this money again.
advice-ask-where-refund-is = Ask Amwal where the refund is, and give them its RRN. Do not send another.

advice-rely-on-newer-approval = Nothing more is needed: the bank has approved a newer request.
advice-wait-for-newer-request = Wait: a newer request is still with the bank.
advice-rely-on-other-payment = If the customer has since paid in full, nothing more is needed.
advice-wait-for-refund = The whole payment is being refunded, so do not refund it again. This case ends when that refund is complete.
advice-check-released-goods = A person has released the goods, so they may have gone out. Check how the customer paid before any money moves.
advice-let-goods-go = The rejection needs nothing more. Let the goods go out, if they have not left yet.
advice-keep-holding-goods = The rejection needs nothing more, but hold the goods for the reason below.

advice-leave-the-rejection = The rejection needs nothing more.
advice-see-to-both-customers = Do not refund: the customers differ, though their payments have one order number. Look up both in your shop. Only one of them is listed for shipping, so have the other's goods sent as another parcel.
advice-ask-what-second-payment-is-for = Do not refund yet. Look up this order in your shop: this may be a part payment, or a new order that was given an old number. If it is a new order, its goods are in no list, so have them sent as another parcel.
advice-ask-whether-one-checkout = Do not refund yet. The same customer made two orders of this amount within an hour, and both may ship. Ask the customer whether they meant to order twice.
advice-ask-whoever-holds = Ask whoever put the goods on hold whether that is still needed.
advice-ask-where-order-stands = Ask Amwal where the order stands. If the money is yours to keep, ask an engineer to run amwalctl release.
advice-find-the-order = Find the order in Amwal's portal, by its reference and amount. Look at its refunds and chargebacks there before any money or goods move.
advice-look-at-unreadable-order = Look at this order in Amwal's portal today, before any money or goods move. If all is well there, ask a supervisor to release the goods. Then close this case.
advice-check-unverified = Look at this order in Amwal's portal today, and believe only what you see there. Then ask an engineer to run amwalctl reconcile --quarantine.
advice-ask-an-engineer = Ask an engineer to run amwalctl show for this order.

## Once a shipment is recorded, every advice begins with one of these

goods-left = The goods left on { $date }.
goods-left-lately = The goods left on { $date }, so ask the carrier to stop the parcel.
parcels-left = { $count } parcels left, the last on { $date }.
parcels-left-lately = { $count } parcels left, the last on { $date }, so ask the carrier to stop what it still has.
goods-left-some-day = The goods have left, on a day that was not recorded.
goods-left-for-other-payment = Goods left on { $date }, but they were recorded for another payment, and may not be this order's.

## Advice that suggests a refund. $limit is refund-limit, or nothing

refund-limit = , but no more than { $amount }
refund-second-payment = Send the goods only once. Look up the order in your shop. If both payments are for one basket, refund this later payment{ $limit }. First look at both payments in Amwal's portal, in case a refund was just sent.
refund-named-payment = Send the goods only once. Look up the order in your shop. If both payments are for one basket, refund order { $order }{ $limit }. Keep the other payment. First look at both in Amwal's portal, in case a refund was just sent.
refund-rejection-paid-again = The customer has another payment for the same sale. Keep that one. Look at both in Amwal's portal first. If this rejected payment was charged, and no refund was just sent, refund it{ $limit }.
refund-failed-refund = Ask Amwal why, quoting the refund and its RRN. If the customer is still owed this money, refund it again{ $limit }. Subtract any refund that you have sent since, and tell the customer that the refund is late.
refund-cancelled-refund = A cancelled refund pays nothing. Only if the customer is still owed this money, refund it again{ $limit }.
refund-rejection = The customer's card has probably been charged in full: check that in Amwal's portal. Then tell the customer the bank's reason. If they agree to the charge, ask a supervisor to release the goods. If not, refund it before they pay again{ $limit }.
refund-blocked-goods = The customer has neither the goods nor the money. If they agree to the charge, ask a supervisor to release the goods. If they do not, and no refund was just sent, refund it{ $limit }.
refund-may-be-too-late = This payment is over 30 days old. Amwal refuses a refund after 30 days on mada, and after 60 on other cards. If it refuses, speak to finance.

## Advice against a refund. $bar is one of the messages that begin with bar-

no-refund-second-payment = Send the goods only once. { $bar }
no-refund-failed-refund = { $bar }
no-refund-cancelled-refund = A cancelled refund pays nothing. { $bar }
no-refund-rejection = Tell the customer the bank's reason. Check what their card was charged before they pay again. { $bar }
no-refund-blocked-goods = The customer has neither the goods nor the money. { $bar }

bar-charged-back = Do not refund: the customer's bank has taken the payment back already.
bar-disputed = Do not refund: this payment also has a chargeback. Speak to finance.
bar-unreadable = Do not refund yet: a message about this order could not be read. Look at the order in Amwal's portal.
bar-refund-may-count-twice = Do not move any money yet: Amwal gave a refund no id, so it may be counted twice here. Count this order's refunds in Amwal's portal.
bar-all-is-refunded = Do not refund: other refunds cover the whole total already.
bar-paid-twice = Do not refund yet: this basket was paid twice. Go through both payments with finance.
bar-customers-differ = Do not refund yet: the customers differ between two payments with this order number. Go through both with finance.
bar-two-parcels-left = Do not refund: two parcels left, each for its own payment. Look up both in your shop, and go through them with finance.
bar-goods-have-left = Do not refund: no other payment covers the goods. Ask the customer to accept the charge or to return the goods, and tell finance.
bar-other-payment-disputed = Do not refund: the other payment has a chargeback. Speak to finance.
bar-other-payment-being-refunded = Do not refund: the other payment is being refunded already.

## An email's first line

news-installment-rejected = The customer's bank rejected an installment request.
news-installment-approved = The bank has approved installments for an order that it had rejected.
news-paid-another-way = After the bank rejected installments, Amwal reported a payment without them.
news-refund-failed = A refund failed: the customer has not received this money.
news-refund-taken-back = A completed refund was cancelled: the customer has not received this money.
news-refund-cancelled = A refund that had failed is now cancelled.
news-refund-completed = A refund that had not gone through has now reached the customer.
news-overpaid = With this refund, the customer gets back more than they paid.
news-paid-twice = The customer seems to have paid twice for one basket. This is the later payment.
news-ordered-twice = The customer may have sent one checkout twice. This is the later order.
news-two-customers = Two customers have paid under one order number.
news-second-payment = A second payment has come under one order number. This is the later payment.
news-chargeback-open = A chargeback dispute is open on this payment.
news-chargeback-resolved = The chargeback dispute on this payment is resolved.
news-chargeback-lost = The chargeback dispute on this payment was lost.
news-chargeback-changed = The chargeback dispute on this payment has a status that Amwal does not document.
news-unreadable = Amwal sent a message that could not be read. It seems to be about { $part }.
news-unverified = A message says that it is from Amwal, but its signature failed, so it may be false. It seems to be about { $part }. No order was changed.

## The rest of an email

email-superseded = This alert was delayed, and no longer holds. Do not act on it.
email-reversed = Amwal has reversed its report. It may also be a late copy of an old one.
email-fetched = No webhook brought this. It was found by asking Amwal, and may be days old.
email-release-ended = A person had released the goods. This news ends that release.
email-sandbox = This is a sandbox order. No real money is involved.
email-unmatched = Amwal gave no order id, and no single order has this reference.
email-goods-may-go = The goods may go out, if they have not left yet.

email-read-newer-first = Read the newer emails about this order first.
email-ask-before-goods-go = Ask Amwal before the goods go out.

email-status-changed = Status: changed from { $from } to { $to }
email-refund-now = Status now: refund { $id } is { $status }.
email-installment-now = Status now: the installment is { $status }.
email-installment-now-paid-another-way = Status now: the installment is { $status }, and the order was paid another way.
email-chargeback-now = Status now: the chargeback is { $status }.
email-status-not-known = not known
email-unreadable-is-explained = Status now: a later message has explained it.

email-refunds = Refunds of this order:
email-refund-line = - { $id }: { $amount }, { $status } since { $date }, RRN { $rrn }
email-refund-without-status = no status
email-refund-without-record = - { $amount }, of which Amwal has sent no record
email-may-be-paid-twice = With these and the chargeback, the customer may be paid twice.
email-about-the-refunds = About the refunds: { $advice }
email-received = Received: { $time } Riyadh time
email-last-of-the-day = This is the tenth email of this sort today, and the last. The next daily summary lists any others.

# These two stand only in an email that has another language above the English.
email-english-follows = The same message follows in English.
email-rest-is-in-english = Some details are left out here. They are in the English text below.
email-link-to-order = Open this order. Anybody who has this link can use it, until { $date }:
email-link-to-desk = Open the desk. Anybody who has this link can use it, until { $date }:

test-news = This is only a test. No order and no money is involved.
test-advice = Tell the engineer who sent it that it arrived.

## The name of a value, in an email or on an order's page

label-shop-order = Shop order
label-order = Order
label-order-at-amwal = Order at Amwal
label-reference = Your reference
label-message = Message
label-store = Store
label-total = Order total
label-way-of-paying = Way of paying
label-failure-reason = Why an attempt to pay failed
label-first-paid-as = First paid as order
label-chargeback = Chargeback
label-returned = Returned so far
label-still-pending = Still pending
label-refunds-pending = Refunds pending
label-installment = Installment
label-installment-request = Installment request
label-banks-reason = Bank's reason
label-amwals-installment-status = Amwal's own installment status
label-refund = Refund
label-refund-amount = Refund amount
label-bank-reference = Bank reference (RRN)
label-replaced-by = Replaced by refund
label-other-refund = Other refund of this amount
label-shipped = Shipped
label-shipped-for-other-payment = Shipped for another payment
label-carrier = Carrier
label-tracking = Tracking number
label-came-back = Came back
label-status = Status
label-rrn = RRN

## What a person did, as the summary and amwalctl say it. $kind is the code of a case

did-close = closed { $kind }
did-snooze = postponed { $kind }
did-note = noted on { $kind }
did-note-on-order = added a note
did-reopen = reopened { $kind }
did-answered = answered { $kind }
did-hold = held the goods
did-lift-hold = lifted the hold
did-release = released the goods
did-ship = recorded a shipment
did-correct-shipment = corrected a shipment
did-undo-shipment = undid a shipment
did-take-goods-back = recorded that a parcel came back
who-link = { $link }, through a link
who-with-link = { $name }, through the link for { $link }
link-for-alert = support (alert { $id })
link-for-summary = support (summary of { $date })

## The daily summary

summary-nothing-open = Nothing needs a person.
summary-at-least = at least { $count }
summary-more = ... and { $count } more. To see all: { $command }
summary-to-do = To do ({ $count })
summary-older-cases = Still open. An earlier email says what to do ({ $count })

summary-order = order { $id }
summary-message = message { $id }
summary-just-now = just now
summary-rrn = RRN { $rrn }
summary-due = due { $date }
summary-overdue = due { $date }, OVERDUE
summary-no-deadline = no deadline is saved
# The table's copy of a sent summary drops each line that begins with these words.
summary-note-by = Note by
summary-note = { $who } on { $date }: { $note }

summary-quarantine = Messages in quarantine for a bad signature, in the last 7 days
summary-withheld = Emails that were not sent, because they were over the daily limit
summary-other-environment = Messages from the other environment, in the last 7 days
summary-for-an-engineer = They changed no order. Ask an engineer to run amwalctl doctor.
summary-recovered = Changed by checking with Amwal
summary-recovered-advice = No webhook had brought these. Check that the shop has the same.
summary-doubts = Orders that Amwal could not be asked about, or did not confirm
summary-doubts-advice = Look at each one in Amwal's portal.
summary-unconfirmed = unconfirmed: { $parts }
summary-acts-to-check = Goods held or released, and chargebacks closed
summary-acts-to-check-advice = Decide on each hold. If nobody knows of one of these, ask an engineer to end the links.
summary-handled = Closed or postponed since the last summary
summary-handled-advice = These need nothing now.
summary-until = until { $date }
summary-more-handled = ... and { $count } more. Each is in its order's timeline.
summary-awaits-replay = This summary lacks the cases from before the upgrade. Ask an engineer to run amwalctl replay --all.
summary-no-new-order = No new order has come for { $age }. If the shop has had sales, Amwal's messages are not arriving: ask an engineer to run amwalctl doctor. This is said only once.
summary-week = In the last 7 days: orders { $orders }, alerts { $alerts }.
summary-last-delivery = Amwal's last message came at { $time } Riyadh time.
summary-no-delivery = No message has come from Amwal yet.

summary-check = Check with Amwal on { $date }: { $asked } asked, { $unconfirmed } unconfirmed, { $failed } failed.
summary-no-check = There is no daily check with Amwal, so a lost message would not show here.
# $reason is in English.
summary-not-asked = Amwal could not be asked about { $count } of { $planned } open orders: { $reason }. Ask an engineer to run `amwalctl reconcile`.

## The desk: around every page

desk-name = Amwal desk
desk-pages = Pages
# The switch to the other language, in that language.
desk-other-language = العربية
desk-cases = Cases
desk-shipping = Shipping
desk-search = Search
desk-as-of = As of { $time }. All times are Riyadh time (UTC+3).
desk-link-made-for = This link was made for { $name }. Anybody who has it can use it, until { $time }.

## The desk: pages that say no

desk-turned-away = This link does not open this page
desk-turned-away-why = It may be too old, or a part of it may be missing. Use the link in the newest daily summary, or ask an engineer for a new link.
desk-not-found = Not found
desk-not-found-why = There is no such page.
desk-no-order = There is no order here
desk-no-order-why = If an email said that a message had no order, it may have found its order since. Search for the reference with the link in the newest daily summary, or ask an engineer for a link.
desk-wrong-method = Nothing was done
desk-wrong-method-why = This page takes no such request.
desk-form-too-large = Nothing was saved
desk-form-too-large-why = The form has more than { $bytes } bytes. Go back, and shorten the note to { $characters } characters.
desk-unavailable = The records cannot be read just now
desk-unavailable-why = This says nothing about any order, so send no goods and no money on it. Reload this page in a minute. If you sent a form, it may not be saved: sending it again is safe. If this goes on, ask an engineer to run amwalctl doctor.
desk-what-you-typed = What you typed

## The desk: an order

desk-order = Order { $name }
desk-shipped = Shipped
desk-stop-the-parcel = Shipped: ask the carrier to stop the parcel
desk-check-first = Check first
desk-see-the-other-payment = See the other payment
desk-may-ship = May ship
desk-do-not-ship-yet = Do not ship yet
desk-do-not-ship = Do not ship
desk-unmatched-meaning = Amwal sent a message, and it is not known which order it is about.
desk-warning-sandbox = Sandbox: this is a test order. Send no real goods and no money.
desk-warning-second-payment = Second payment for one basket. Send the goods only once.
desk-warning-partial-refund = Refunded in part: { $amount }. Check which goods are still to be sent.
desk-warning-ready-before = This sale was ready before, and was then stopped. Check that its goods did not leave then.
warning-came-back = The goods of this sale came back on { $date }. Check that they are to go out again.
warning-shipment-undone = A shipment of this sale was recorded and then undone. Check that its goods did not leave.
desk-warning-needs-replay = This may be out of date, until an engineer runs amwalctl replay.
desk-warning-more-notes = This order has more notes than its timeline can show. For all of them, ask an engineer to run amwalctl show.
warning-unsettled-rejection = The case is closed, but the money is kept and the goods are still blocked. Release the goods or refund the payment. Otherwise a new case opens 5 days after the closing.
desk-no-cases = Nothing needs a person. A failed refund, a rejected installment or a chargeback would appear here.
desk-only-a-hold = The goods are on hold until a supervisor lifts it. Support reads of each hold, and its reason, in the next summary.
desk-the-goods = The goods
desk-payments = The payments of this sale
desk-this-payment = This page
desk-the-order = The order
desk-refunds = Refunds
desk-no-refunds = None. Each refund appears here, with the RRN by which the customer's bank can trace it.
desk-newest-refunds = Newest refunds
desk-older-refunds = Older refunds ({ $count } in all)

payment-paid = Paid
payment-installment-approved = Installment approved
payment-installment-pending = Waiting for the bank
payment-failed = Payment failed
payment-not-paid = Not paid
payment-refunded = Refunded
payment-refund-open = Refund not complete
payment-chargeback-open = Chargeback open
payment-chargeback-lost = Chargeback lost

## The desk: a case

case-chargeback = Chargeback
case-overpaid = Refunded too much
case-paid-twice = Paid twice
case-refund-failed = Refund failed
case-installment-rejected = Installment rejected
case-refund-slow = Refund is slow
case-held = Goods held for days
case-unmatched = Message without an order
case-unreadable = Message could not be read

case-open = Open
case-put-off = Postponed until { $day }
case-closed = Closed
case-due = { $state }. Due { $day }
case-overdue = { $state }. OVERDUE since { $day }
case-began-just-now = Began just now
case-age = { $age } old
case-note-erased = (The note is erased.)
case-beyond-the-link = This link is not for this case. To work on it, use the link in its own email or in the daily summary.

## The desk: the steps of a chargeback

chargeback-deadline = Ask Amwal for the deadline, and save it here.
chargeback-evidence = Send this evidence to Amwal:
chargeback-answered = Record here that you have answered.
chargeback-wait = Wait for the bank's decision. It comes by email.
chargeback-step-done = Done
evidence-shipment = The goods left on { $time }. Carrier: { $carrier }. Tracking number: { $tracking }.
evidence-came-back = That parcel came back on { $time }.
evidence-no-shipment = No dated shipment is recorded. Ask the warehouse whether the goods have left.
evidence-refund = A completed refund of { $amount }. RRN: { $rrn }.
evidence-more-refunds = The other completed refunds, which are in the table below.
evidence-invoice = The invoice from your shop, and any proof of delivery.

## The desk: forms

form-no-action = No action
form-note = Note
form-optional-note = Note, if any
form-note-hint = up to { $characters } characters, with no customer's personal details
form-name = Your name
form-deadline = The last day to answer
form-until = Postpone until
form-tracking = Tracking, if any
form-carrier = Carrier, if any
form-close = Close the case
form-reopen = Open the case again
form-add-note = Add a note
form-snooze = Postpone the case
form-set-deadline = Set the deadline
form-answered = We have answered
form-hold = Hold the goods
form-release = Release the goods
form-ship = Mark as shipped
form-shipped-earlier = It had left already
form-undo-shipment = Undo the shipment
form-another-parcel = Send another parcel
form-correct-shipment = Correct the tracking
form-returned = The goods came back
form-confirm-closing = The bank has not decided yet. I want to close this case all the same, and get no more reminders of it.
form-confirm-shipping = I have checked that these goods have not left before.
form-confirm-tracking = This really is the tracking number.
form-confirm-paid-for = I have checked that these goods are paid for, and have not left before.
form-hold-consequence = The sale cannot ship while it is on hold. Only a supervisor or an engineer can lift the hold.
form-lift-hold-consequence = This lifts the hold. The sale can then ship only if a payment of it is ready.
form-release-consequence = The warehouse may then send the goods. Do this only if Amwal's portal shows the payment, and the customer has agreed to the charge.
form-shipped-earlier-consequence = This records that the goods left on an earlier day. Do not send them again.
form-undo-shipment-consequence = Do this only if the last parcel was recorded by mistake, and has not left. With no parcel, the sale can be shipped again.
form-correct-shipment-consequence = This changes the last parcel. Its date stays, and so does a field that you leave empty.
form-returned-consequence = This records that every parcel has come back, and puts the sale on hold.

form-saved = Saved.
form-saved-earlier = That form was saved on { $time }, but the order has changed since. Follow what this page says now.
form-keep-the-parcel = Do not send this parcel
form-not-saved = Nothing was saved.
form-news-since = New since you opened the page:
form-out-of-date = The order has changed since you opened this page. Read it again, and send the form again if it still holds.
form-needs-replay = An engineer must first bring this order up to date, with amwalctl replay.
form-not-ours = That is not something that this page can do.
form-choose-a-day = Choose the day.
form-unused-day = You chose a day that this button does not use.
form-not-a-day = That is not a day. Write it as 2026-04-01.
form-tracking-is-an-order = That tracking number is also an order's number, so it may have been scanned into the wrong box. Correct it, or tick the box.

## Why an act is refused. The desk adds a capital letter and a full stop

refused-no-note = a note is needed, to say why
refused-note-too-long = the note has { $length } characters, and may have at most { $most }
refused-bad-name = the name of who does it must have 1 to { $most } characters
refused-put-off-to-the-past = that day is in the past, or has begun already
refused-put-off-too-long = a case can be postponed for at most 30 days
refused-put-off-past-deadline = the case is due on { $date }, and cannot be postponed into the last two days before that deadline
refused-due-in-the-past = that deadline is in the past
refused-no-order = the table has no such order
refused-out-of-date = the order has changed since you looked at it. Look again, so that you see the news
refused-needs-replay = another release wrote this order last, and its archive says more. Replay it, and look again
refused-no-such-case = the order has no { $kind } case
refused-closed-already = the { $kind } case is closed already
refused-open-already = the { $kind } case is open already
refused-held-already = the order is on hold already
refused-held-by-another-sale = another sale of the same name is on hold, and this order may belong to it. Release that one first
refused-ready-already = the order is ready already
refused-money-is-gone = the order's money is gone ({ $reason }), so its goods cannot be released
refused-no-goods = this delivery has no order, so there are no goods to hold, release or ship
refused-carrier-too-long = the carrier's name has { $length } characters, and may have at most { $most }
refused-tracking-too-long = the tracking number has { $length } characters, and may have at most { $most }
refused-shipped-already = the sale has shipped already
refused-sale-is-held = a person has put the sale on hold
refused-not-ready = the sale is { $state }, since no payment of it is ready ({ $reason })
refused-larger-payment = a larger payment of the same sale is not ready
refused-not-shipped = no shipment is recorded for the sale
refused-too-many-parcels = a sale may have at most { $most } parcels, and this one has
refused-empty-correction = a correction needs a carrier or a tracking number
refused-correct-already = the last parcel has that carrier and tracking number already
refused-chargeback-is-undecided = the bank has not decided this chargeback. To close the case all the same, tick the box
refused-may-have-left = the goods may have left already. Make sure that they have not, and tick the box
refused-beyond-the-link = this link cannot do that. Use the link in a newer email, or ask an engineer for one
refused-not-for-a-supervisor = a link releases only a paid order whose installment was rejected or whose message could not be read, and none with a chargeback or a full refund. For any other, ask an engineer to run amwalctl release
refused-too-many-acts = links may add at most { $most } notes and other acts to one order, and have. Ask an engineer to add this one with amwalctl case

## The desk: an order's timeline. $case is one of the messages that begin with case-

timeline = Timeline
timeline-hint = newest first, Riyadh time
timeline-empty = Amwal's messages about this order are no longer kept. New ones will appear here.
timeline-newest-part = This is only the newest part of the history.
timeline-newest = Newest steps
timeline-older = Older steps
timeline-webhook = Amwal reported
timeline-reply = We asked Amwal
timeline-email = Email to support
timeline-email-not-sent = Email to support, not sent yet
timeline-unmatched = It belongs to no known order.
timeline-refused = The message could not be used. For the reason, ask an engineer to run amwalctl show.
timeline-no-change = No status changed.
timeline-more-changes = And { $count } more changes
timeline-payment = Payment: { $status }
timeline-installment = Installment: { $status }
timeline-refund = Refund { $id }: { $status }
timeline-chargeback = Chargeback: { $status }
timeline-decision = The decision became: { $decision }
timeline-newer-change = A change that only a newer release knows.
timeline-close = Case closed: { $case }
timeline-snooze = Case postponed until { $day }: { $case }
timeline-deadline = Deadline set for { $day }: { $case }
timeline-note = Note added: { $case }
timeline-note-on-order = Note added
timeline-reopen = Case opened again: { $case }
timeline-answered = Evidence sent: { $case }
timeline-hold = Goods put on hold
timeline-lift-hold = Hold lifted
timeline-release = Goods released
timeline-ship = Shipment recorded
timeline-undo-shipment = Shipment undone
timeline-correct-shipment = Shipment corrected
timeline-returned = Parcel came back

## The desk: lists

list-incomplete = These lists are not complete. After an upgrade, an engineer must run amwalctl replay --all. Until then, go by the emails, and search for each order.
list-unreadable = Orders that cannot be read, and are missing here: { $count }. Ask an engineer to run amwalctl replay --all.
list-views = Views of this page
list-more = More of “{ $title }”

cases-introduction = What needs a person. Choose a kind to see only those cases.
cases-kind = Open or postponed
cases-count = Cases
cases-money = Money at risk
cases-sums-are-partial = These sums leave out some older cases, so the true ones are higher.
cases-all-kinds = Show all kinds
cases-news-just-now = Last news just now
cases-news-age = Last news { $age } ago
cases-with-deadline = Open, with a deadline
cases-with-deadline-empty = None. A case appears here when somebody gives it a deadline, such as the last day to answer a chargeback.
cases-open = Open, with the newest news first
cases-open-empty = None. A failed refund, a rejected installment, a chargeback or a double payment would appear here.
cases-put-off = Postponed
cases-put-off-empty = None. A case that somebody postpones waits here until its day.
cases-closed = Closed in the last 7 days
cases-closed-empty = None. A case appears here when somebody closes it.
cases-closed-at = Closed { $time }
cases-closed-and-open-again = Closed { $time }, and open again since

shipping-introduction = Mark each sale as shipped before its parcel leaves. Send the parcel only when the page says “Saved”.
shipping-work-list = Work list
shipping-test-orders = Sandbox orders
shipping-scan = Scan or type an order number
shipping-scan-empty = No sale has exactly this number, so do not send the parcel yet. Try the page Search, which also finds a number that is written in another way.
shipping-scan-ambiguous = Several sales have this number. Choose the right one
shipping-saved = Order { $name } is marked as shipped.
shipping-to-ship = To ship, oldest first
shipping-ready-since = Ready since { $time }
shipping-check-first-empty = None. A sale appears here if its goods may have left without a record.
shipping-left = Shipped
shipping-left-lately = Shipped in the last 7 days
shipping-left-empty = None. A sale appears here when its shipment is recorded.

shipping-days-introduction = An order stays ready after it has shipped, so check your own record before you send it.
shipping-whole-week = Last 7 days
shipping-stopped = Stopped: do not ship
shipping-stopped-empty = None. An order appears here if it could ship and no longer may, such as after a refund or a chargeback.
shipping-ready = Became ready
shipping-ready-empty = None. An order appears here when it is paid, or when the bank approves its installments.

search-introduction = Type the shop's order number, your reference, Amwal's order id, a payment link's id, or a refund's RRN.
search-button = Find
search-label = Order or RRN
search-found = Results
search-cut-short = The first { $count } that were found. Amwal's order id finds only one
search-empty = No order has that name. Type the whole of it. If it is right, Amwal may have sent nothing about it: ask an engineer to check the order with Amwal.
search-order = Order { $id } of { $time }
