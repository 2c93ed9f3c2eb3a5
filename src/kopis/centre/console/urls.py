from django.urls import include, path

from kopis.centre.console.views import blacklists, caller, chat, incident, lists, places, queue, rail, storm  # noqa: F401

_work = [
    path("", queue.show, name="work"),
    path("take/", queue.take, name="work-take"),
    path("colleagues/", queue.colleagues, name="work-colleagues"),
    path("hand-over/", queue.hand_over, name="work-hand-over"),
    path("hand-over/cancel/", queue.cancel_hand_over, name="work-keep"),
    path("finish/", queue.finish, name="work-finish"),
    path("move/", queue.move, name="work-move"),
]

_incident = [
    path("", incident.show, name="incident"),
    path("print/", incident.report, name="incident-report"),
    path("save/", incident.save, name="incident-save"),
    path("notes/", incident.add_note, name="incident-note"),
    path("close/", incident.conclude, name="incident-conclude"),
    path("left/", incident.settle_draft, name="incident-left"),
    path("telephoned/", incident.note_telephoned, name="incident-telephoned"),
    path("reopen/", incident.reopen, name="incident-reopen"),
    path("places/", places.find, name="incident-places"),
    path("templates/", chat.templates, name="incident-templates"),
]

_contact = [
    path("send/", chat.send, name="contact-send"),
    path("end/", chat.end, name="contact-end"),
    path("warn/", chat.warn, name="contact-warn"),
    path("locate/", caller.locate, name="contact-locate"),
    path("hang-up/", caller.end_call, name="contact-hang-up"),
]

_open = [
    path("", storm.show, name="open-incidents"),
    path("vehicles/", storm.find_vehicle, name="open-vehicles"),
    path("give/<int:vehicle_id>/", storm.give, name="open-give"),
    path("postpone/", storm.postpone, {"is_postponed": True}, name="open-postpone"),
    path("resume/", storm.postpone, {"is_postponed": False}, name="open-resume"),
    path("merge/", storm.merge, name="open-merge"),
    path("close/", storm.close, name="open-close"),
    path("event/", storm.put_under, name="open-put-under"),
    path("events/<int:event_id>/", storm.event, name="event"),
    path("events/<int:event_id>/end/", storm.end_event, name="event-end"),
]

urlpatterns = [
    path("", lists.home, name="home"),
    path("desk/pause/", queue.pause, name="desk-pause"),
    path("desks/", queue.desks, name="desks"),
    path("work/<int:work_id>/", include(_work)),
    path("incidents/", lists.incidents, name="incidents"),
    path("incidents/open/", include(_open)),
    path("incidents/marks/", lists.open_marks, name="incident-marks"),
    path("incidents/drafts/", incident.keep_drafts, name="incident-drafts"),
    path("incidents/place/", places.name, name="incident-place"),
    path("incidents/new/", incident.create, name="incident-create"),
    path("incidents/<int:incident_id>/", include(_incident)),
    path("contacts/", caller.contacts, name="contacts"),
    path("contacts/<int:contact_id>/", include(_contact)),
    path("chat/count/", chat.count, name="chat-count"),
    path("chat/phones/", chat.phone_list, name="chat-phones"),
    path("blacklists/", blacklists.show, name="blacklists"),
    path("blacklists/<int:entry_id>/lift/", blacklists.lift, name="blacklist-lift"),
]
