### What stays in English in every language: subjects, stored text, and what only engineers and
### finance read. The rules of `en.ftl` hold here too.

## An email's subject, which must be ASCII

title-installment-rejected = Installment rejected
title-installment-approved = Installment approved
title-paid-another-way = Paid another way
title-refund-failed = Refund failed
title-refund-taken-back = Refund taken back
title-refund-cancelled = Refund cancelled
title-refund-completed = Refund completed
title-overpaid = Refunded too much
title-paid-twice = Paid twice
title-chargeback-open = Chargeback open
title-chargeback-resolved = Chargeback resolved
title-chargeback-lost = Chargeback lost
title-chargeback-changed = Chargeback changed
title-unreadable = Unreadable { $part } message
title-unverified = Unverified { $part } message

subject-superseded = [Superseded]
subject-shop-order = shop order { $number } ({ $order })
subject-order = order { $id }
subject-shop-number = shop order { $number }
subject-unmatched = unmatched order
test-subject = [TEST] Amwal alerts reach this address
summary-subject = { $plural ->
    [one] Daily summary for { $date }: { $headline } (1 open case)
   *[other] Daily summary for { $date }: { $headline } ({ $count } open cases)
}
headline-overdue = { $case } OVERDUE
headline-due-today = { $case } due TODAY
headline-due = { $case } due { $date }
headline-no-deadline = { $case } needs a deadline
headline-new = { $case }
headline-still-open = { $case } still open
headline-hold = Goods put on hold
headline-release = Goods released through a link
headline-chargeback-closed = Chargeback closed through a link
headline-withheld = Emails over the daily limit
headline-recovered = Changes found at Amwal
headline-doubts = Orders that Amwal did not confirm
headline-quarantine = Messages with a bad signature
headline-other-environment = Messages from the other environment
headline-incomplete = Not all could be checked
headline-nothing-new = Nothing new
headline-nothing-open = Nothing to do

## Text that the table keeps

note-of-restored-hold = The backup has this hold, but not who placed it or why.
stopped-short = the check did not get to them
stopped-other-environment = AmwalMerchantKey is of the other environment than the stack
stopped-out-of-time = the hour for checking ran out
stopped-key-unreadable = the secret key cannot be read ({ $cause })
stopped-key-refused = Amwal refused the secret key in AmwalSecretArn

## For an engineer

unsendable-subject = ALARM: a message in the outbox cannot go out
limit-subject = The daily limit of { $kind } emails is reached
limit-news = Support has had { $limit } emails of the kind { $kind } about one part of an order today. Any more go only into the daily summary. Amwal may send or sign its messages otherwise than this receiver expects.
limit-advice = Run amwalctl doctor. See "Many unreadable or unverified emails" in docs/guides/engineer/runbook.md.
unsendable-news = This item of the outbox cannot be read, so it cannot go out. The others do.
unsendable-advice = See unsendable in docs/guides/engineer/runbook.md.
sale-unknown = no sale has exactly this shop's number, Amwal id or reference
sale-of-other-environment = this sale is of the other environment
sale-ambiguous = several sales have this name

## The ledger's sheet To check. $kind is the code of a row, such as payment

check-payout-differs = Amwal gives a payout of { $theirs }. The total less fee, VAT and refunds is { $ours }.
check-installment-fee = Amwal also gives an installment_fee of { $fee } and VAT of { $vat } on it, which the ledger does not subtract.
check-no-fee = Amwal has given no fee, so the net amount may be too high.
check-no-total = Amwal has given no total. The ledger has { $gross }.
check-payment-amount-differs = The ledger has the total, { $total }. Amwal's payment_amount is { $payment }.
check-no-type = Amwal has given no type. The ledger takes this payment for a real one.
check-installment-rejected = The bank rejected the installment. Ask Amwal whether the payment stands.
check-overpaid = The customer gets back more than they paid: { $detail }.
check-paid-twice = This seems to be a second payment for one basket: { $detail }.
check-unreadable = A message from Amwal could not be read, so a row may be missing. It seems to be about: { $detail }.
check-refund-failed = The customer may still be owed a refund that failed: { $detail }.
check-unmatched = Delivery { $id } has no order, so it has no row. It reports: { $movements }.
check-refund-pending = Refund { $id } was pending at the period's end. Today it is { $status }.
check-dispute-open = A dispute was open at the period's end. Today it is { $status }.
check-refund-no-amount = Refund { $id } was completed, and has no amount that can be read.
check-refund-in-status-alone = Amwal says that the order is partially refunded, and has given no refund and no amount.
check-refund-no-id = Refund { $id } may be counted twice, since Amwal has reported a refund without an id.
check-chargeback-no-amount = A chargeback was lost, and Amwal has given no amount for the order.
check-row-without-amount = This { $kind } has no amount in its row. Amwal gave the total of { $gross } later.
check-row-without-record = This { $kind } comes from Amwal's sum of the refunds, and not from a refund's own amount. That sum counts pending refunds too.
check-found-by-reconciling = This { $kind } was found only by reconciling, and is booked on { $booked }. It may be as old as { $earliest }.
check-dispute-found-by-reconciling = An open dispute was found only by reconciling, on { $found }. It may be as old as { $earliest }.
check-final-at-first-sight = This { $kind } was final already when it was first reported, and is booked on { $booked }. It may be as old as { $earliest }.
check-order-made-earlier = This { $kind } is booked on { $booked }, but its order was made on { $earlier }.
check-reported-earlier = This { $kind } is booked on { $booked }, but an older delivery reports it on { $earlier }.
check-late-for-this-period = This { $kind } is in these totals, but was booked after the period's end. An earlier export may lack it.
check-late-for-earlier-period = This { $kind } belongs to an earlier period, and is not in these totals. Export that period again.
check-not-checked = This { $kind } could not be checked, because its order is missing or damaged.
check-estimated = This { $kind } was worked out after its payloads had expired. Its date may be wrong, and a fee may be missing.
