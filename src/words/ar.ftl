### `en.ftl` in Modern Standard Arabic. It is model-written, and no native reader has checked it.
###
### Keep each name on the left, each { $placeholder } and each number exactly as in English.
### `docs/reference/glossary.md` lists the terms. The company's name is always in «», since it is also the
### word for money. A refund is always "نفّذ استردادًا", since "أعد" can also be read as "count".

## Words that stand in many places

not-given = غير مذكور
no-rejection-reason = لم يُذكر سبب الرفض
sandbox-mark = [تجريبي]
what-to-do = المطلوب:
alert-id = رقم التنبيه: { $id } (الرقم نفسه يعني رسالة مكررة)

code-in-words = { $code ->
    [chargeback] اعتراض
    [overpaid] استرداد زائد
    [paid_twice] دفع مكرر
    [refund_failed] فشل الاسترداد
    [refund_slow] تأخر الاسترداد
    [held] بضاعة موقوفة
    [unmatched] رسالة بلا طلب
    [unreadable] رسالة غير مقروءة
    [ready] جاهز
    [waiting] في الانتظار
    [blocked] ممنوع
    [paid] مدفوع
    [not_paid] غير مدفوع
    [payment_failed] فشل الدفع
    [installment_pending] التقسيط لدى البنك
    [installment_approved] التقسيط مقبول
    [installment_rejected] التقسيط مرفوض
    [chargeback_open] اعتراض مفتوح
    [chargeback_lost] خسرنا الاعتراض
    [refund_open] استرداد غير مكتمل
    [refunded] مسترد بالكامل
    [partially_refunded] مسترد جزئيًا
    [success] ناجح
    [fail] فاشل
    [failed] فاشل
    [pending] قيد الانتظار
    [resolved] انتهى
    [lost] خسرناه
    [installment] تقسيط
    [pay_in_full] دفع كامل
   *[other] { $text }
}
calendar-word = { $code ->
    [jan] يناير
    [feb] فبراير
    [mar] مارس
    [apr] أبريل
    [may] مايو
    [jun] يونيو
    [jul] يوليو
    [aug] أغسطس
    [sep] سبتمبر
    [oct] أكتوبر
    [nov] نوفمبر
    [dec] ديسمبر
    [sun] الأحد
    [mon] الاثنين
    [tue] الثلاثاء
    [wed] الأربعاء
    [thu] الخميس
    [fri] الجمعة
    [sat] السبت
   *[other] { $text }
}
date-and-time = { $date }، { $clock }

refund-status = { $code ->
    [P] قيد التنفيذ
    [R] مكتمل
    [C] ملغى
    [F] فاشل
   *[other] غير معروف
}
installment-status = { $code ->
    [P] قيد المراجعة
    [A] مقبول
    [R] مرفوض
   *[other] غير معروف
}
age-minutes = { $plural ->
    [zero] { $count } دقيقة
    [one] دقيقة واحدة
    [two] دقيقتين
    [few] { $count } دقائق
    [many] { $count } دقيقة
   *[other] { $count } دقيقة
}
age-hours = { $plural ->
    [zero] { $count } ساعة
    [one] ساعة واحدة
    [two] ساعتين
    [few] { $count } ساعات
    [many] { $count } ساعة
   *[other] { $count } ساعة
}
age-days = { $plural ->
    [zero] { $count } يوم
    [one] يوم واحد
    [two] يومين
    [few] { $count } أيام
    [many] { $count } يومًا
   *[other] { $count } يوم
}

## Whether the goods may go out, and why

reason-payment-failed = لا ترسل البضاعة: فشل الدفع.
reason-chargeback-lost = لا ترسل البضاعة: خسرنا الاعتراض.
reason-refunded = لا ترسل البضاعة: تم استرداد المبلغ كاملًا.
reason-installment-rejected = لا ترسل البضاعة: رفض البنك التقسيط.
reason-chargeback-open = لا تشحن الآن: يوجد اعتراض مفتوح.
reason-refund-open = لا تشحن الآن: توجد عمليات استرداد غير مكتملة قد تغطي المبلغ كاملًا.
reason-not-paid = لا تشحن الآن: لم يكتمل الدفع.
reason-installment-approved = يمكن إرسال البضاعة: وافق البنك.
reason-installment-pending = لا تشحن الآن: لم يصل رد البنك بعد.
reason-paid = يمكن إرسال البضاعة: الطلب مدفوع.
reason-unreadable = لا تشحن الآن: تعذّرت قراءة رسالة من «أموال».
reason-newer = هذا قرار من إصدار أحدث للبرنامج. اطلب من الفريق التقني تشغيل الأمر amwalctl show لهذا الطلب.
reason-held-by-person = لا تشحن الآن: الطلب موقوف بقرار من أحد الموظفين.
reason-released-by-person = يمكن إرسال البضاعة: سمح أحد الموظفين بإرسالها.
reason-another-payment-is-ready = توجد دفعة أخرى سليمة لعملية البيع نفسها، والقرار يتبع تلك الدفعة.
reason-larger-payment-waits = لا تشحن الآن: توجد دفعة أكبر لعملية البيع نفسها لم تُحسم بعد.
reason-larger-payment-is-blocked = تحقق قبل إرسال أي بضاعة: رُفضت دفعة أكبر لعملية البيع نفسها أو رجعت إلى العميل، وقد لا يغطي الباقي ثمن البضاعة.

## The same, once a shipment is recorded

shipped-and-paid = خرجت البضاعة من قبل. لا ترسلها مرة أخرى.
shipped-but-payment-failed = خرجت البضاعة، لكن الدفع فشل.
shipped-but-chargeback-lost = خرجت البضاعة، وخسرنا الاعتراض.
shipped-but-refunded = خرجت البضاعة، وتم استرداد المبلغ كاملًا.
shipped-but-installment-rejected = خرجت البضاعة، لكن البنك رفض التقسيط.
shipped-but-chargeback-open = خرجت البضاعة، ويوجد اعتراض مفتوح.
shipped-but-refund-open = خرجت البضاعة، وتوجد عمليات استرداد غير مكتملة قد تغطي المبلغ كاملًا.
shipped-but-not-paid = خرجت البضاعة، لكن الدفع لم يكتمل.
shipped-but-installment-pending = خرجت البضاعة، لكن رد البنك لم يصل بعد.
shipped-but-held = خرجت البضاعة، لكن أحد الموظفين طلب إيقافها.
shipped-but-unreadable = خرجت البضاعة، وتعذّرت قراءة رسالة من «أموال».
shipped-but-larger-payment = خرجت البضاعة، لكن توجد دفعة أكبر لعملية البيع نفسها ليست جاهزة.
may-have-left = ربما خرجت البضاعة من قبل دون تسجيل. تحقق من ذلك قبل أن ترسلها.

## Which part of an order a case is about

fact-dispute = حالة الاعتراض: { $status }
fact-refund = الاسترداد { $id }
fact-refund-without-record = مبلغ { $amount } مسترد بلا سجل
fact-first-payment = الدفعة الأولى في الطلب { $id }
fact-request = طلب التقسيط { $id }
fact-request-with-reason = طلب التقسيط { $id } ({ $reason })
fact-held-by-person = أوقفها أحد الموظفين
fact-amwals-installment-status = حالة التقسيط لدى «أموال»: { $status }
fact-in-codes = { $codes }
part-dispute = اعتراض
part-installment = قرار البنك في التقسيط
part-refund = عملية استرداد
part-payment = الدفعة

## Advice

advice-confirm-first = تأكد من هذا أولًا لدى «أموال»، قبل تحويل أي مبلغ أو إرسال أي بضاعة. إذا كان صحيحًا: { $advice }

advice-ask-for-deadline = اسأل «أموال» اليوم عن آخر موعد للرد، واجمع الفاتورة وإثبات التسليم. لا تنفّذ استردادًا لهذا الطلب قبل أن تراجع الإدارة المالية.
advice-ask-what-status-means = اسأل «أموال» عن معنى هذه الحالة، وهل يوجد آخر موعد للرد.
advice-send-evidence = أرسل إلى «أموال» الفاتورة وإثبات التسليم في موعد أقصاه { $date }، ثم سجّل أنك أرسلت الرد. لا تنفّذ استردادًا لهذا الطلب قبل أن تراجع الإدارة المالية.
advice-ask-whether-too-late = كان آخر موعد { $date }، ولم يُسجَّل أي رد. اسأل «أموال» اليوم هل ما زال الرد ممكنًا. لا تنفّذ استردادًا لهذا الطلب قبل أن تراجع الإدارة المالية.
advice-wait-for-decision = تم إرسال الأدلة. انتظر قرار البنك، ولا تنفّذ استردادًا لهذا الطلب.
advice-ask-what-was-taken-back = اسأل «أموال» هل سُحب منا أي مبلغ، وهل يوجد اعتراض آخر مفتوح على هذه الدفعة. ثم أبلغ الإدارة المالية.
advice-record-the-loss = أبلغ الإدارة المالية لتسجّل الخسارة. لا تنفّذ فوق ذلك استردادًا للمبلغ المعترض عليه.

advice-stop-pending-refund = قد يستلم العميل المبلغ مرتين. اطلب من «أموال» فورًا إيقاف الاسترداد الذي ما زال قيد التنفيذ، وأبلغ الإدارة المالية. لا تنفّذ استردادًا آخر.
advice-answer-with-refunds = قد يستلم العميل المبلغ مرتين. أرسل إلى «أموال» الرقم المرجعي (RRN) لكل استرداد ردًا على الاعتراض، وأبلغ الإدارة المالية.
advice-recover-the-difference = استرد العميل أكثر مما دفع. أبلغ الإدارة المالية لتطالب «أموال» أو العميل بالفرق.
advice-cancel-one-payment = دفع العميل أيضًا دون تقسيط، وقد يدفع مرتين. اطلب من «أموال» إلغاء إحدى الدفعتين.

advice-rely-on-replacement = لا تنفّذ الاسترداد مرة أخرى: حلّ استرداد آخر محل هذا الاسترداد.
advice-check-whether-repaid = توجد عمليات استرداد أخرى تغطي مبلغ الاسترداد الفاشل. تحقق لدى «أموال» هل عوّضته، قبل تحويل أي مبلغ آخر.
advice-cancel-second-try = تم تنفيذ استرداد آخر بالمبلغ نفسه، فقد يستلم العميل المبلغ مرتين. اطلب من «أموال» إلغاء ذلك الاسترداد الآخر، وأبلغ الإدارة المالية إذا لم يعد الإلغاء ممكنًا.
advice-refund-no-more = لا تنفّذ استردادًا لهذا المبلغ مرة أخرى.
advice-ask-where-refund-is = اسأل «أموال» أين وصل الاسترداد، واذكر لهم رقمه المرجعي (RRN). لا تنفّذ استردادًا آخر.

advice-rely-on-newer-approval = لا يلزم شيء آخر: وافق البنك على طلب تقسيط أحدث.
advice-wait-for-newer-request = انتظر: يوجد طلب تقسيط أحدث ما زال لدى البنك.
advice-rely-on-other-payment = إذا كان العميل قد دفع المبلغ كاملًا بعد ذلك، فلا يلزم شيء آخر.
advice-wait-for-refund = يجري الآن استرداد الدفعة كاملة، فلا تنفّذ استردادًا آخر. ينتهي هذا البلاغ عند اكتمال الاسترداد.
advice-check-released-goods = سمح أحد الموظفين بإرسال البضاعة، فربما خرجت. تحقق كيف دفع العميل، قبل تحويل أي مبلغ.
advice-let-goods-go = لا يحتاج الرفض إلى شيء آخر. اسمح بإرسال البضاعة، إذا لم تكن قد خرجت بعد.
advice-keep-holding-goods = لا يحتاج الرفض إلى شيء آخر، لكن لا تشحن البضاعة الآن للسبب المذكور أدناه.

advice-leave-the-rejection = لا يحتاج الرفض إلى شيء آخر.
advice-see-to-both-customers = لا تنفّذ استردادًا: العميلان مختلفان، مع أن لدفعتيهما رقم طلب واحدًا. ابحث عن الطلبين في متجرك. لا يظهر في قائمة الشحن إلا واحد منهما، فاطلب إرسال بضاعة الآخر كشحنة إضافية.
advice-ask-what-second-payment-is-for = لا تنفّذ استردادًا الآن. ابحث عن هذا الطلب في متجرك: قد تكون هذه دفعة جزئية، أو طلبًا جديدًا أُعطي رقمًا قديمًا. إذا كان طلبًا جديدًا فبضاعته لا تظهر في أي قائمة، فاطلب إرسالها كشحنة إضافية.
advice-ask-whether-one-checkout = لا تنفّذ استردادًا الآن. أنشأ العميل نفسه طلبين بهذا المبلغ خلال ساعة، وقد يُشحن كلاهما. اسأل العميل هل قصد أن يطلب مرتين.
advice-ask-whoever-holds = اسأل من أوقف البضاعة هل ما زال الإيقاف لازمًا.
advice-ask-where-order-stands = اسأل «أموال» عن حالة الطلب. إذا تأكد أن المبلغ لنا، فاطلب من الفريق التقني تشغيل الأمر amwalctl release.
advice-find-the-order = ابحث عن الطلب في لوحة تحكم «أموال» بمرجعه ومبلغه. راجع هناك عمليات الاسترداد والاعتراضات الخاصة به، قبل تحويل أي مبلغ أو إرسال أي بضاعة.
advice-look-at-unreadable-order = راجع هذا الطلب في لوحة تحكم «أموال» اليوم، قبل تحويل أي مبلغ أو إرسال أي بضاعة. إذا كان كل شيء سليمًا هناك، فاطلب من المشرف السماح بإرسال البضاعة. ثم أغلق هذا البلاغ.
advice-check-unverified = راجع هذا الطلب في لوحة تحكم «أموال» اليوم، ولا تصدّق إلا ما تراه هناك. ثم اطلب من الفريق التقني تشغيل الأمر amwalctl reconcile --quarantine.
advice-ask-an-engineer = اطلب من الفريق التقني تشغيل الأمر amwalctl show لهذا الطلب.

## Once a shipment is recorded, every advice begins with one of these

goods-left = خرجت البضاعة بتاريخ { $date }.
goods-left-lately = خرجت البضاعة بتاريخ { $date }، فاطلب من شركة الشحن إيقاف الشحنة.
parcels-left = عدد الشحنات التي خرجت { $count }، وآخرها بتاريخ { $date }.
parcels-left-lately = عدد الشحنات التي خرجت { $count }، وآخرها بتاريخ { $date }، فاطلب من شركة الشحن إيقاف ما لم تسلّمه بعد.
goods-left-some-day = خرجت البضاعة في يوم غير مسجّل.
goods-left-for-other-payment = خرجت بضاعة بتاريخ { $date }، لكنها سُجّلت لدفعة أخرى، وقد لا تكون بضاعة هذا الطلب.

## Advice that suggests a refund

refund-limit = ، على ألا يزيد الاسترداد على { $amount }
refund-second-payment = أرسل البضاعة مرة واحدة فقط. ابحث عن الطلب في متجرك. إذا كانت الدفعتان لسلة واحدة، فنفّذ استردادًا لهذه الدفعة، وهي الأحدث{ $limit }. قبل ذلك راجع الدفعتين في لوحة تحكم «أموال»، فربما نُفّذ استرداد قبل قليل.
refund-named-payment = أرسل البضاعة مرة واحدة فقط. ابحث عن الطلب في متجرك. إذا كانت الدفعتان لسلة واحدة، فنفّذ استردادًا للطلب { $order }{ $limit }. احتفظ بالدفعة الأخرى. قبل ذلك راجع الدفعتين في لوحة تحكم «أموال»، فربما نُفّذ استرداد قبل قليل.
refund-rejection-paid-again = للعميل دفعة أخرى لعملية البيع نفسها. احتفظ بتلك الدفعة. راجع الدفعتين أولًا في لوحة تحكم «أموال». إذا كان مبلغ هذه الدفعة المرفوضة قد خُصم من العميل، ولم يُنفّذ أي استرداد قبل قليل، فنفّذ استردادًا لها{ $limit }.
refund-failed-refund = اسأل «أموال» عن السبب، واذكر رقم الاسترداد ورقمه المرجعي (RRN). إذا كان هذا المبلغ ما زال مستحقًا للعميل، فنفّذ الاسترداد مرة أخرى{ $limit }. اطرح من المبلغ أي استرداد نفّذته بعد الفشل، وأبلغ العميل أن الاسترداد تأخر.
refund-cancelled-refund = الاسترداد الملغى لا يصل منه شيء إلى العميل. نفّذ الاسترداد مرة أخرى فقط إذا كان هذا المبلغ ما زال مستحقًا للعميل{ $limit }.
refund-rejection = على الأرجح خُصم المبلغ كاملًا من بطاقة العميل، فتحقق من ذلك في لوحة تحكم «أموال». ثم أبلغ العميل بسبب رفض البنك. إذا وافق على الخصم، فاطلب من المشرف السماح بإرسال البضاعة. وإذا لم يوافق، فنفّذ استردادًا للمبلغ قبل أن يدفع مرة أخرى{ $limit }.
refund-blocked-goods = لم يستلم العميل البضاعة ولم يسترد المبلغ. إذا وافق على خصم المبلغ، فاطلب من المشرف السماح بإرسال البضاعة. وإذا لم يوافق، ولم يُنفّذ أي استرداد قبل قليل، فنفّذ استردادًا للمبلغ{ $limit }.
refund-may-be-too-late = مضى على هذه الدفعة أكثر من 30 يومًا. ترفض «أموال» الاسترداد بعد 30 يومًا لبطاقات مدى، وبعد 60 يومًا للبطاقات الأخرى. إذا رفضت، فراجع الإدارة المالية.

## Advice against a refund

no-refund-second-payment = أرسل البضاعة مرة واحدة فقط. { $bar }
no-refund-failed-refund = { $bar }
no-refund-cancelled-refund = الاسترداد الملغى لا يصل منه شيء إلى العميل. { $bar }
no-refund-rejection = أبلغ العميل بسبب رفض البنك. تحقق من المبلغ الذي خُصم من بطاقته قبل أن يدفع مرة أخرى. { $bar }
no-refund-blocked-goods = لم يستلم العميل البضاعة ولم يسترد المبلغ. { $bar }

bar-charged-back = لا تنفّذ استردادًا: سحب بنك العميل الدفعة من قبل.
bar-disputed = لا تنفّذ استردادًا: على هذه الدفعة اعتراض أيضًا. راجع الإدارة المالية.
bar-unreadable = لا تنفّذ استردادًا الآن: تعذّرت قراءة رسالة عن هذا الطلب. راجع الطلب في لوحة تحكم «أموال».
bar-refund-may-count-twice = لا تحوّل أي مبلغ الآن: ذكرت «أموال» استردادًا بلا رقم، فربما حُسب هنا مرتين. احسب عمليات استرداد هذا الطلب في لوحة تحكم «أموال».
bar-all-is-refunded = لا تنفّذ استردادًا: توجد عمليات استرداد أخرى تغطي المبلغ كاملًا.
bar-paid-twice = لا تنفّذ استردادًا الآن: دُفعت قيمة هذه السلة مرتين. راجع الدفعتين مع الإدارة المالية.
bar-customers-differ = لا تنفّذ استردادًا الآن: توجد دفعتان برقم الطلب هذا لعميلين مختلفين. راجعهما مع الإدارة المالية.
bar-two-parcels-left = لا تنفّذ استردادًا: خرجت شحنتان، لكل دفعة شحنة. ابحث عنهما في متجرك، وراجعهما مع الإدارة المالية.
bar-goods-have-left = لا تنفّذ استردادًا: لا توجد دفعة أخرى تغطي ثمن البضاعة. اطلب من العميل أن يقبل سحب المبلغ من بطاقته أو أن يُرجع البضاعة، وأبلغ الإدارة المالية.
bar-other-payment-disputed = لا تنفّذ استردادًا: على الدفعة الأخرى اعتراض. راجع الإدارة المالية.
bar-other-payment-being-refunded = لا تنفّذ استردادًا: يجري الآن استرداد الدفعة الأخرى.

## An email's first line

news-installment-rejected = رفض بنك العميل طلب تقسيط.
news-installment-approved = وافق البنك على تقسيط طلب كان قد رفضه.
news-paid-another-way = بعد أن رفض البنك التقسيط، أبلغتنا «أموال» بدفعة دون تقسيط.
news-refund-failed = فشل استرداد: لم يستلم العميل هذا المبلغ.
news-refund-taken-back = أُلغي استرداد كان مكتملًا: لم يستلم العميل هذا المبلغ.
news-refund-cancelled = أُلغي الآن استرداد كان قد فشل.
news-refund-completed = وصل إلى العميل الآن استرداد لم يكن قد تم.
news-overpaid = بهذا الاسترداد يسترد العميل أكثر مما دفع.
news-paid-twice = يبدو أن العميل دفع مرتين لسلة واحدة. هذه هي الدفعة الأحدث.
news-ordered-twice = ربما أرسل العميل طلب الشراء نفسه مرتين. هذا هو الطلب الأحدث.
news-two-customers = دفع عميلان مختلفان برقم طلب واحد.
news-second-payment = وصلت دفعة ثانية برقم الطلب نفسه. هذه هي الدفعة الأحدث.
news-chargeback-open = يوجد اعتراض مفتوح على هذه الدفعة لدى بنك العميل.
news-chargeback-resolved = انتهى الاعتراض على هذه الدفعة.
news-chargeback-lost = خسرنا الاعتراض على هذه الدفعة.
news-chargeback-changed = للاعتراض على هذه الدفعة حالة لا تشرحها وثائق «أموال».
news-unreadable = أرسلت «أموال» رسالة تعذّرت قراءتها. يبدو أنها عن: { $part }.
news-unverified = وصلت رسالة تقول إنها من «أموال»، لكن توقيعها غير صحيح، فقد تكون مزيفة. يبدو أنها عن: { $part }. لم يتغير أي طلب.

## The rest of an email

email-superseded = تأخر هذا التنبيه، ولم يعد صحيحًا. لا تعمل به.
email-reversed = تراجعت «أموال» عمّا أبلغت به من قبل. وقد تكون هذه نسخة متأخرة من رسالة قديمة.
email-fetched = لم يصل إشعار بهذا. عرفناه بسؤال «أموال»، وربما حدث قبل أيام.
email-release-ended = كان أحد الموظفين قد سمح بإرسال البضاعة. هذا الخبر يلغي ذلك السماح.
email-sandbox = هذا طلب تجريبي. لا توجد مبالغ حقيقية.
email-unmatched = لم تذكر «أموال» رقم الطلب، ولا يدل هذا المرجع على طلب واحد بعينه.
email-goods-may-go = يمكن إرسال البضاعة، إذا لم تكن قد خرجت بعد.

email-read-newer-first = اقرأ أولًا الرسائل الأحدث عن هذا الطلب.
email-ask-before-goods-go = اسأل «أموال» قبل إرسال البضاعة.

email-status-changed = الحالة: تغيرت من { $from } إلى { $to }
email-refund-now = الحالة الآن: الاسترداد { $id } { $status }.
email-installment-now = الحالة الآن: التقسيط { $status }.
email-installment-now-paid-another-way = الحالة الآن: التقسيط { $status }، والطلب مدفوع بطريقة أخرى.
email-chargeback-now = الحالة الآن: الاعتراض { $status }.
email-status-not-known = غير معروف
email-unreadable-is-explained = الحالة الآن: أوضحتها رسالة لاحقة.

email-refunds = عمليات استرداد هذا الطلب:
email-refund-line = - { $id }: { $amount }، { $status } منذ { $date }، الرقم المرجعي { $rrn }
email-refund-without-status = بلا حالة
email-refund-without-record = - { $amount }، ولم ترسل «أموال» سجلًا به
email-may-be-paid-twice = بهذه العمليات مع الاعتراض، قد يستلم العميل المبلغ مرتين.
email-about-the-refunds = بخصوص عمليات الاسترداد: { $advice }
email-received = وقت الاستلام: { $time } بتوقيت الرياض
email-last-of-the-day = هذه هي الرسالة العاشرة من هذا النوع اليوم، وهي الأخيرة. سيذكر الملخص اليومي التالي أي رسائل أخرى.

email-english-follows = فيما يلي الرسالة نفسها بالإنجليزية.
email-rest-is-in-english = حُذفت هنا بعض التفاصيل. تجدها في النص الإنجليزي أدناه.
email-link-to-order = افتح هذا الطلب. كل من لديه هذا الرابط يستطيع استخدامه حتى { $date }:
email-link-to-desk = افتح لوحة المتابعة. كل من لديه هذا الرابط يستطيع استخدامه حتى { $date }:

test-news = هذه رسالة اختبار فقط. لا تخص أي طلب ولا أي مبلغ.
test-advice = أخبر الفريق التقني أنها وصلت.

## The name of a value, in an email or on an order's page

label-shop-order = رقم الطلب في المتجر
label-order = الطلب
label-order-at-amwal = رقم الطلب لدى «أموال»
label-reference = مرجعك
label-message = الرسالة
label-store = المتجر
label-total = إجمالي الطلب
label-way-of-paying = طريقة الدفع
label-failure-reason = سبب فشل محاولة الدفع
label-first-paid-as = الدفعة الأولى في الطلب
label-chargeback = الاعتراض
label-returned = المسترد حتى الآن
label-still-pending = ما زال قيد التنفيذ
label-refunds-pending = استرداد قيد التنفيذ
label-installment = التقسيط
label-installment-request = طلب التقسيط
label-banks-reason = سبب رفض البنك
label-amwals-installment-status = حالة التقسيط لدى «أموال»
label-refund = الاسترداد
label-refund-amount = مبلغ الاسترداد
label-bank-reference = الرقم المرجعي لدى البنك
label-replaced-by = حلّ محله الاسترداد
label-other-refund = استرداد آخر بهذا المبلغ
label-shipped = تاريخ الشحن
label-shipped-for-other-payment = شُحنت لدفعة أخرى في
label-carrier = شركة الشحن
label-tracking = رقم التتبع
label-came-back = تاريخ الرجوع
label-status = الحالة
label-rrn = الرقم المرجعي (RRN)

## What a person did, as the summary says it

did-close = أغلق بلاغ «{ $kind }»
did-snooze = أجّل بلاغ «{ $kind }»
did-note = أضاف ملاحظة إلى بلاغ «{ $kind }»
did-note-on-order = أضاف ملاحظة
did-reopen = أعاد فتح بلاغ «{ $kind }»
did-answered = ردّ على بلاغ «{ $kind }»
did-hold = أوقف البضاعة
did-lift-hold = رفع الإيقاف
did-release = سمح بإرسال البضاعة
did-ship = سجّل شحنة
did-correct-shipment = صحّح بيانات شحنة
did-undo-shipment = ألغى تسجيل شحنة
did-take-goods-back = سجّل رجوع شحنة
who-link = عبر رابط { $link }
who-with-link = { $name }، عبر رابط { $link }
link-for-alert = خدمة العملاء (التنبيه { $id })
link-for-summary = خدمة العملاء (ملخص { $date })

## The daily summary

summary-nothing-open = لا شيء يحتاج إلى متابعة.
summary-at-least = { $count } على الأقل
summary-more = ... وعدد الباقي: { $count }. لعرض الكل: { $command }
summary-to-do = المطلوب إنجازه ({ $count })
summary-older-cases = بلاغات ما زالت مفتوحة، والمطلوب فيها مذكور في رسائل سابقة ({ $count })

summary-order = الطلب { $id }
summary-message = الرسالة { $id }
summary-just-now = الآن
summary-rrn = الرقم المرجعي { $rrn }
summary-due = آخر موعد { $date }
summary-overdue = آخر موعد { $date }، وقد فات
summary-no-deadline = لم يُسجَّل آخر موعد
summary-note-by = ملاحظة من
summary-note = { $who } بتاريخ { $date }: { $note }

summary-quarantine = رسائل معزولة لأن توقيعها غير صحيح، في آخر 7 أيام
summary-withheld = رسائل لم تُرسل لأنها تجاوزت الحد اليومي
summary-other-environment = رسائل من البيئة الأخرى، في آخر 7 أيام
summary-for-an-engineer = لم تغيّر هذه الرسائل أي طلب. اطلب من الفريق التقني تشغيل الأمر amwalctl doctor.
summary-recovered = تغييرات عرفناها بسؤال «أموال»
summary-recovered-advice = لم يصل إشعار بهذه التغييرات. تحقق أن المتجر يعرض الشيء نفسه.
summary-doubts = طلبات تعذر سؤال «أموال» عنها، أو لم تؤكدها
summary-doubts-advice = راجع كل طلب منها في لوحة تحكم «أموال».
summary-unconfirmed = غير مؤكد: { $parts }
summary-acts-to-check = بضائع أُوقفت أو سُمح بإرسالها، واعتراضات أُغلقت
summary-acts-to-check-advice = قرّر ما يلزم في كل إيقاف. إذا لم يعرف أحد سبب أي منها، فاطلب من الفريق التقني إلغاء الروابط.
summary-handled = ما أُغلق أو أُجّل منذ الملخص السابق
summary-handled-advice = لا تحتاج هذه إلى شيء الآن.
summary-until = حتى { $date }
summary-more-handled = ... وعدد الباقي: { $count }. تجد كلًا منها في سجل طلبه.
summary-awaits-replay = لا يشمل هذا الملخص الحالات التي سبقت الترقية. اطلب من الفريق التقني تشغيل الأمر amwalctl replay --all.
summary-no-new-order = لم يصل أي طلب جديد منذ { $age }. إذا كانت لدى المتجر مبيعات، فرسائل «أموال» لا تصل: اطلب من الفريق التقني تشغيل الأمر amwalctl doctor. لن يتكرر هذا التنبيه.
summary-week = في آخر 7 أيام: عدد الطلبات { $orders }، وعدد التنبيهات { $alerts }.
summary-last-delivery = وصلت آخر رسالة من «أموال» في { $time } بتوقيت الرياض.
summary-no-delivery = لم تصل أي رسالة من «أموال» بعد.

summary-check = المطابقة مع «أموال» بتاريخ { $date }: سألنا عن { $asked }، وغير المؤكد { $unconfirmed }، وتعذر السؤال عن { $failed }.
summary-no-check = لا توجد مطابقة يومية مع «أموال»، فلن تظهر هنا أي رسالة ضاعت.
summary-not-asked = تعذر سؤال «أموال» عن { $count } من الطلبات المفتوحة، وعددها { $planned }: { $reason }. اطلب من الفريق التقني تشغيل الأمر amwalctl reconcile.

## The desk: around every page

desk-name = لوحة متابعة الطلبات
desk-pages = الصفحات
desk-other-language = English
desk-cases = البلاغات
desk-shipping = الشحن
desk-search = البحث
desk-as-of = آخر تحديث: { $time }. كل الأوقات بتوقيت الرياض (UTC+3).
desk-link-made-for = أُنشئ هذا الرابط من أجل { $name }. كل من لديه الرابط يستطيع استخدامه حتى { $time }.

## The desk: pages that say no

desk-turned-away = هذا الرابط لا يفتح هذه الصفحة
desk-turned-away-why = ربما انتهت مدته، أو ينقصه جزء. استخدم الرابط الذي في أحدث ملخص يومي، أو اطلب من الفريق التقني رابطًا جديدًا.
desk-not-found = الصفحة غير موجودة
desk-not-found-why = لا توجد صفحة بهذا العنوان.
desk-no-order = لا يوجد طلب هنا
desk-no-order-why = إذا وصلك بريد عن رسالة بلا طلب، فربما عُرف طلبها بعد ذلك. ابحث عن المرجع بالرابط الذي في أحدث ملخص يومي، أو اطلب رابطًا من الفريق التقني.
desk-wrong-method = لم يُنفّذ شيء
desk-wrong-method-why = هذه الصفحة لا تقبل هذا الإجراء.
desk-form-too-large = لم يُحفظ شيء
desk-form-too-large-why = حجم النموذج أكبر من { $bytes } بايت. ارجع، واختصر الملاحظة إلى { $characters } حرف.
desk-unavailable = تتعذر قراءة السجلات الآن
desk-unavailable-why = هذه الصفحة لا تدل على حالة أي طلب، فلا ترسل بضاعة ولا تحوّل مبلغًا بناءً عليها. حدّث الصفحة بعد دقيقة. إذا أرسلت نموذجًا فربما لم يُحفظ، وإرساله مرة أخرى آمن. إذا استمر هذا فاطلب من الفريق التقني تشغيل الأمر amwalctl doctor.
desk-what-you-typed = ما كتبته

## The desk: an order

desk-order = الطلب { $name }
desk-shipped = تم الشحن
desk-stop-the-parcel = تم الشحن: اطلب من شركة الشحن إيقاف الشحنة
desk-check-first = تحقق أولًا
desk-see-the-other-payment = راجع الدفعة الأخرى
desk-may-ship = يمكن الشحن
desk-do-not-ship-yet = لا تشحن الآن
desk-do-not-ship = لا تشحن
desk-unmatched-meaning = أرسلت «أموال» رسالة، ولا نعرف أي طلب تخص.
desk-warning-sandbox = هذا طلب تجريبي. لا ترسل بضاعة حقيقية ولا تحوّل أي مبلغ.
desk-warning-second-payment = دفعة ثانية لسلة واحدة. أرسل البضاعة مرة واحدة فقط.
desk-warning-partial-refund = استرداد جزئي بمبلغ { $amount }. تحقق أي البضائع ما زال يجب إرسالها.
desk-warning-ready-before = كانت عملية البيع هذه جاهزة من قبل ثم أُوقفت. تحقق أن بضاعتها لم تخرج في ذلك الوقت.
warning-came-back = رجعت بضاعة عملية البيع هذه بتاريخ { $date }. تحقق أن المطلوب إرسالها مرة أخرى.
warning-shipment-undone = سُجّل شحن عملية البيع هذه ثم أُلغي التسجيل. تحقق أن بضاعتها لم تخرج.
desk-warning-needs-replay = قد تكون هذه البيانات قديمة، إلى أن يشغّل الفريق التقني الأمر amwalctl replay.
desk-warning-more-notes = ملاحظات هذا الطلب أكثر مما يعرضه سجله. لرؤيتها كلها اطلب من الفريق التقني تشغيل الأمر amwalctl show.
warning-unsettled-rejection = أُغلق البلاغ، لكن المبلغ ما زال لدينا والبضاعة ما زالت ممنوعة من الشحن. يجب السماح بإرسال البضاعة أو استرداد الدفعة، وإلا فُتح بلاغ جديد بعد 5 أيام من الإغلاق.
desk-no-cases = لا شيء يحتاج إلى متابعة. يظهر هنا أي استرداد فاشل أو تقسيط مرفوض أو اعتراض.
desk-only-a-hold = البضاعة موقوفة إلى أن يرفع المشرف الإيقاف. يصل كل إيقاف وسببه إلى خدمة العملاء في الملخص التالي.
desk-the-goods = البضاعة
desk-payments = دفعات عملية البيع هذه
desk-this-payment = هذه الصفحة
desk-the-order = الطلب
desk-refunds = عمليات الاسترداد
desk-no-refunds = لا يوجد. يظهر هنا كل استرداد، مع الرقم المرجعي (RRN) الذي يتتبعه به بنك العميل.
desk-newest-refunds = أحدث عمليات الاسترداد
desk-older-refunds = عمليات استرداد أقدم (العدد الكلي { $count })

payment-paid = مدفوعة
payment-installment-approved = التقسيط مقبول
payment-installment-pending = في انتظار البنك
payment-failed = فشل الدفع
payment-not-paid = غير مدفوعة
payment-refunded = مستردة
payment-refund-open = استرداد غير مكتمل
payment-chargeback-open = اعتراض مفتوح
payment-chargeback-lost = خسرنا الاعتراض

## The desk: a case

case-chargeback = اعتراض
case-overpaid = استرداد زائد
case-paid-twice = دفع مكرر
case-refund-failed = فشل الاسترداد
case-installment-rejected = التقسيط مرفوض
case-refund-slow = تأخر الاسترداد
case-held = بضاعة موقوفة منذ أيام
case-unmatched = رسالة بلا طلب
case-unreadable = رسالة تعذّرت قراءتها

case-open = مفتوح
case-put-off = مؤجل حتى { $day }
case-closed = مغلق
case-due = { $state }. آخر موعد: { $day }
case-overdue = { $state }. فات الموعد منذ { $day }
case-began-just-now = بدأ الآن
case-age = منذ { $age }
case-note-erased = (حُذفت الملاحظة.)
case-beyond-the-link = هذا الرابط ليس لهذا البلاغ. للعمل عليه استخدم الرابط الذي في رسالته أو في الملخص اليومي.

## The desk: the steps of a chargeback

chargeback-deadline = اسأل «أموال» عن آخر موعد للرد، واحفظه هنا.
chargeback-evidence = أرسل هذه الأدلة إلى «أموال»:
chargeback-answered = سجّل هنا أنك أرسلت الرد.
chargeback-wait = انتظر قرار البنك. سيصلك بالبريد الإلكتروني.
chargeback-step-done = تم
evidence-shipment = خرجت البضاعة في { $time }. شركة الشحن: { $carrier }. رقم التتبع: { $tracking }.
evidence-came-back = رجعت تلك الشحنة في { $time }.
evidence-no-shipment = لا توجد شحنة مسجلة بتاريخ. اسأل المستودع هل خرجت البضاعة.
evidence-refund = استرداد مكتمل بمبلغ { $amount }. الرقم المرجعي: { $rrn }.
evidence-more-refunds = بقية عمليات الاسترداد المكتملة، وهي في الجدول أدناه.
evidence-invoice = الفاتورة من متجرك، وأي إثبات للتسليم.

## The desk: forms

form-no-action = لا إجراء
form-note = ملاحظة
form-optional-note = ملاحظة (اختيارية)
form-note-hint = حتى { $characters } حرف، دون أي بيانات شخصية للعميل
form-name = اسمك
form-deadline = آخر يوم للرد
form-until = التأجيل حتى
form-tracking = رقم التتبع (اختياري)
form-carrier = شركة الشحن (اختياري)
form-close = إغلاق البلاغ
form-reopen = إعادة فتح البلاغ
form-add-note = إضافة ملاحظة
form-snooze = تأجيل البلاغ
form-set-deadline = تحديد آخر موعد
form-answered = أرسلنا الرد
form-hold = إيقاف البضاعة
form-release = السماح بإرسال البضاعة
form-ship = تسجيل الشحن
form-shipped-earlier = خرجت من قبل
form-undo-shipment = إلغاء تسجيل الشحن
form-another-parcel = إرسال شحنة إضافية
form-correct-shipment = تصحيح بيانات التتبع
form-returned = رجعت البضاعة
form-confirm-closing = لم يصدر قرار البنك بعد. أريد مع ذلك إغلاق هذا البلاغ، وألا يصلني تذكير به.
form-confirm-shipping = تحققت أن هذه البضاعة لم تخرج من قبل.
form-confirm-tracking = هذا هو رقم التتبع فعلًا.
form-confirm-paid-for = تحققت أن ثمن هذه البضاعة مدفوع، وأنها لم تخرج من قبل.
form-hold-consequence = لا يمكن شحن البضاعة ما دامت موقوفة. لا يرفع الإيقاف إلا المشرف أو الفريق التقني.
form-lift-hold-consequence = هذا يرفع الإيقاف. بعده لا يمكن الشحن إلا إذا كانت لعملية البيع دفعة جاهزة.
form-release-consequence = بعد هذا يستطيع المستودع إرسال البضاعة. افعل ذلك فقط إذا كانت الدفعة ظاهرة في لوحة تحكم «أموال»، ووافق العميل على خصم المبلغ.
form-shipped-earlier-consequence = هذا يسجّل أن البضاعة خرجت في يوم سابق. لا ترسلها مرة أخرى.
form-undo-shipment-consequence = افعل هذا فقط إذا سُجّلت آخر شحنة بالخطأ ولم تخرج. إذا لم تبق أي شحنة، أمكن شحن البضاعة من جديد.
form-correct-shipment-consequence = هذا يغيّر بيانات آخر شحنة. يبقى تاريخها كما هو، وكذلك أي حقل تتركه فارغًا.
form-returned-consequence = هذا يسجّل أن كل الشحنات رجعت، ويوقف عملية البيع.

form-saved = تم الحفظ.
form-saved-earlier = حُفظ ذلك النموذج في { $time }، لكن الطلب تغيّر بعد ذلك. اعمل بما تعرضه هذه الصفحة الآن.
form-keep-the-parcel = لا ترسل هذه الشحنة
form-not-saved = لم يُحفظ شيء.
form-news-since = الجديد منذ فتحت الصفحة:
form-out-of-date = تغيّر الطلب بعد أن فتحت هذه الصفحة. اقرأه مرة أخرى، ثم أرسل النموذج من جديد إذا كان ما زال صحيحًا.
form-needs-replay = يجب أولًا أن يحدّث الفريق التقني هذا الطلب بالأمر amwalctl replay.
form-not-ours = هذه الصفحة لا تستطيع تنفيذ ذلك.
form-choose-a-day = اختر اليوم.
form-unused-day = اخترت يومًا لا يستخدمه هذا الزر.
form-not-a-day = هذا ليس تاريخًا. اكتبه هكذا: ‎2026-04-01‎.
form-tracking-is-an-order = رقم التتبع هذا هو أيضًا رقم طلب، فربما مُسح في الحقل الخطأ. صحّحه، أو ضع علامة في المربع.

## Why an act is refused. The desk adds a full stop

refused-no-note = يجب كتابة ملاحظة تذكر السبب
refused-note-too-long = عدد حروف الملاحظة { $length }، والحد الأقصى { $most }
refused-bad-name = يجب أن يكون عدد حروف الاسم من 1 إلى { $most }
refused-put-off-to-the-past = هذا اليوم مضى، أو بدأ بالفعل
refused-put-off-too-long = أقصى مدة لتأجيل البلاغ 30 يومًا
refused-put-off-past-deadline = آخر موعد للبلاغ هو { $date }، ولا يمكن تأجيله إلى آخر يومين قبل ذلك الموعد
refused-due-in-the-past = هذا الموعد مضى
refused-no-order = هذا الطلب غير موجود في السجلات
refused-out-of-date = تغيّر الطلب بعد أن اطلعت عليه. اطلع عليه مرة أخرى لترى الجديد
refused-needs-replay = آخر من كتب هذا الطلب إصدار آخر من البرنامج، وفي أرشيفه معلومات أكثر. أعد معالجته، ثم اطلع عليه مرة أخرى
refused-no-such-case = ليس في الطلب بلاغ «{ $kind }»
refused-closed-already = بلاغ «{ $kind }» مغلق من قبل
refused-open-already = بلاغ «{ $kind }» مفتوح من قبل
refused-held-already = الطلب موقوف من قبل
refused-held-by-another-sale = توجد عملية بيع أخرى موقوفة بالرقم نفسه، وقد يكون هذا الطلب تابعًا لها. ارفع الإيقاف عنها أولًا
refused-ready-already = الطلب جاهز من قبل
refused-money-is-gone = مبلغ الطلب ليس لدينا ({ $reason })، فلا يمكن السماح بإرسال بضاعته
refused-no-goods = هذه الرسالة بلا طلب، فلا توجد بضاعة لإيقافها أو السماح بإرسالها أو شحنها
refused-carrier-too-long = عدد حروف اسم شركة الشحن { $length }، والحد الأقصى { $most }
refused-tracking-too-long = عدد حروف رقم التتبع { $length }، والحد الأقصى { $most }
refused-shipped-already = شُحنت البضاعة من قبل
refused-sale-is-held = أوقف أحد الموظفين عملية البيع
refused-not-ready = حالة عملية البيع { $state }، لأنه لا توجد لها دفعة جاهزة ({ $reason })
refused-larger-payment = توجد دفعة أكبر لعملية البيع نفسها ليست جاهزة
refused-not-shipped = لا توجد شحنة مسجلة لعملية البيع
refused-too-many-parcels = الحد الأقصى لعدد شحنات عملية البيع { $most }، وقد بلغته
refused-empty-correction = يحتاج التصحيح إلى اسم شركة الشحن أو رقم التتبع
refused-correct-already = آخر شحنة مسجلة من قبل بشركة الشحن ورقم التتبع نفسيهما
refused-chargeback-is-undecided = لم يصدر قرار البنك في هذا الاعتراض. لإغلاق البلاغ مع ذلك، ضع علامة في المربع
refused-may-have-left = ربما خرجت البضاعة من قبل. تأكد أنها لم تخرج، ثم ضع علامة في المربع
refused-beyond-the-link = هذا الرابط لا يسمح بذلك. استخدم الرابط الذي في رسالة أحدث، أو اطلب رابطًا من الفريق التقني
refused-not-for-a-supervisor = لا يسمح الرابط إلا بإرسال بضاعة طلب مدفوع رُفض تقسيطه أو تعذّرت قراءة رسالته، بشرط ألا يكون عليه اعتراض أو استرداد كامل. لغير ذلك اطلب من الفريق التقني تشغيل الأمر amwalctl release
refused-too-many-acts = الحد الأقصى للملاحظات والإجراءات عبر الروابط في الطلب الواحد { $most }، وقد بلغه هذا الطلب. اطلب من الفريق التقني إضافة هذا الإجراء بالأمر amwalctl case

## The desk: an order's timeline

timeline = السجل
timeline-hint = الأحدث أولًا، بتوقيت الرياض
timeline-empty = لم تعد رسائل «أموال» عن هذا الطلب محفوظة. ستظهر الرسائل الجديدة هنا.
timeline-newest-part = هذا هو الجزء الأحدث فقط من السجل.
timeline-newest = أحدث الخطوات
timeline-older = خطوات أقدم
timeline-webhook = إشعار من «أموال»
timeline-reply = سألنا «أموال»
timeline-email = بريد إلى خدمة العملاء
timeline-email-not-sent = بريد إلى خدمة العملاء، لم يُرسل بعد
timeline-unmatched = لا يخص أي طلب معروف.
timeline-refused = تعذر استخدام الرسالة. لمعرفة السبب اطلب من الفريق التقني تشغيل الأمر amwalctl show.
timeline-no-change = لم تتغير أي حالة.
timeline-more-changes = وعدد التغييرات الأخرى: { $count }
timeline-payment = الدفع: { $status }
timeline-installment = التقسيط: { $status }
timeline-refund = الاسترداد { $id }: { $status }
timeline-chargeback = الاعتراض: { $status }
timeline-decision = أصبح القرار: { $decision }
timeline-newer-change = تغيير لا يعرفه إلا إصدار أحدث للبرنامج.
timeline-close = أُغلق البلاغ: { $case }
timeline-snooze = أُجّل البلاغ حتى { $day }: { $case }
timeline-deadline = حُدّد آخر موعد في { $day }: { $case }
timeline-note = أُضيفت ملاحظة: { $case }
timeline-note-on-order = أُضيفت ملاحظة
timeline-reopen = أُعيد فتح البلاغ: { $case }
timeline-answered = أُرسلت الأدلة: { $case }
timeline-hold = أُوقفت البضاعة
timeline-lift-hold = رُفع الإيقاف
timeline-release = سُمح بإرسال البضاعة
timeline-ship = سُجّل الشحن
timeline-undo-shipment = أُلغي تسجيل الشحن
timeline-correct-shipment = صُحّحت بيانات الشحنة
timeline-returned = رجعت الشحنة

## The desk: lists

list-incomplete = هذه القوائم غير كاملة. بعد الترقية يجب أن يشغّل الفريق التقني الأمر amwalctl replay --all. إلى ذلك الحين اعتمد على رسائل البريد، وابحث عن كل طلب.
list-unreadable = عدد الطلبات التي تتعذر قراءتها ولا تظهر هنا: { $count }. اطلب من الفريق التقني تشغيل الأمر amwalctl replay --all.
list-views = طرق عرض هذه الصفحة
list-more = المزيد من «{ $title }»

cases-introduction = ما يحتاج إلى متابعة. اختر نوعًا لترى بلاغاته فقط.
cases-kind = مفتوحة أو مؤجلة
cases-count = البلاغات
cases-money = المبلغ المعرض للخطر
cases-sums-are-partial = هذه المجاميع لا تشمل بعض البلاغات الأقدم، فالمجاميع الحقيقية أكبر.
cases-all-kinds = عرض كل الأنواع
cases-news-just-now = آخر تحديث الآن
cases-news-age = آخر تحديث منذ { $age }
cases-with-deadline = مفتوحة، ولها آخر موعد
cases-with-deadline-empty = لا يوجد. يظهر البلاغ هنا عندما يُحدَّد له آخر موعد، مثل آخر يوم للرد على اعتراض.
cases-open = مفتوحة، والأحدث أولًا
cases-open-empty = لا يوجد. يظهر هنا أي استرداد فاشل أو تقسيط مرفوض أو اعتراض أو دفع مكرر.
cases-put-off = مؤجلة
cases-put-off-empty = لا يوجد. يبقى البلاغ المؤجل هنا حتى يأتي يومه.
cases-closed = أُغلقت في آخر 7 أيام
cases-closed-empty = لا يوجد. يظهر البلاغ هنا عندما يغلقه أحد.
cases-closed-at = أُغلق في { $time }
cases-closed-and-open-again = أُغلق في { $time }، ثم فُتح من جديد

shipping-introduction = سجّل الشحن قبل أن تخرج الشحنة. لا ترسل الشحنة إلا بعد أن تعرض الصفحة «تم الحفظ».
shipping-work-list = قائمة العمل
shipping-test-orders = الطلبات التجريبية
shipping-scan = امسح رقم الطلب بالقارئ أو اكتبه
shipping-scan-empty = لا توجد عملية بيع بهذا الرقم تمامًا، فلا ترسل الشحنة الآن. جرّب صفحة البحث، فهي تجد الرقم وإن كُتب بطريقة أخرى.
shipping-scan-ambiguous = توجد عدة عمليات بيع بهذا الرقم. اختر الصحيحة
shipping-saved = سُجّل شحن الطلب { $name }.
shipping-to-ship = للشحن، والأقدم أولًا
shipping-ready-since = جاهز منذ { $time }
shipping-check-first-empty = لا يوجد. تظهر عملية البيع هنا إذا كان من الممكن أن بضاعتها خرجت دون تسجيل.
shipping-left = تم شحنها
shipping-left-lately = تم شحنها في آخر 7 أيام
shipping-left-empty = لا يوجد. تظهر عملية البيع هنا عندما يُسجَّل شحنها.

shipping-days-introduction = يبقى الطلب جاهزًا بعد شحنه، فراجع سجلك قبل أن ترسله.
shipping-whole-week = آخر 7 أيام
shipping-stopped = موقوفة: لا تشحن
shipping-stopped-empty = لا يوجد. يظهر الطلب هنا إذا كان شحنه ممكنًا ثم مُنع، مثلًا بعد استرداد أو اعتراض.
shipping-ready = أصبحت جاهزة
shipping-ready-empty = لا يوجد. يظهر الطلب هنا عندما يُدفع، أو عندما يوافق البنك على تقسيطه.

search-introduction = اكتب رقم الطلب في المتجر، أو مرجعك، أو رقم الطلب لدى «أموال»، أو رقم رابط الدفع، أو الرقم المرجعي (RRN) لاسترداد.
search-button = ابحث
search-label = رقم الطلب أو الرقم المرجعي
search-found = النتائج
search-cut-short = أول { $count } من النتائج. رقم الطلب لدى «أموال» يجد طلبًا واحدًا فقط
search-empty = لا يوجد طلب بهذا الرقم. اكتب الرقم كاملًا. إذا كان صحيحًا فربما لم ترسل «أموال» شيئًا عنه: اطلب من الفريق التقني التحقق من الطلب لدى «أموال».
search-order = الطلب { $id } بتاريخ { $time }
