from django.urls import path

from kopis.centre.units import views

urlpatterns = [
    path("units/new/", views.edit_unit, name="unit-new"),
    path("units/<int:unit_id>/edit/", views.edit_unit, name="unit-edit"),
    path("units/<int:unit_id>/merge/", views.merge_unit, name="unit-merge"),
    path("units/<int:unit_id>/remove/", views.remove_unit, name="unit-remove"),
    path("units/<int:unit_id>/strength/", views.set_strength, name="unit-strength"),
    path("units/<int:unit_id>/vehicles/new/", views.edit_vehicle, name="vehicle-new"),
    path("units/vehicles/<int:vehicle_id>/", views.edit_vehicle, name="vehicle-edit"),
    path("units/vehicles/<int:vehicle_id>/merge/", views.merge_vehicle, name="vehicle-merge"),
    path("units/vehicles/<int:vehicle_id>/remove/", views.remove_vehicle, name="vehicle-remove"),
    path("units/<int:unit_id>/members/new/", views.edit_member, name="member-new"),
    path("units/members/<int:member_id>/", views.edit_member, name="member-edit"),
    path("units/members/<int:member_id>/remove/", views.remove_member, name="member-remove"),
]
