format: atolab-faults
version: 1
faults:
  - name: ob-overlooks-objects
    role: ato-ob
    description: Takes no notice of the objects that perception reports.
    hears: [{packet: perception/object-list, set: {objects: {remove: {L_ALONG: {min: 0}}}}}]
  - name: ob-overrates-sight
    role: ato-ob
    description: Believes that it sees five times as far as perception says.
    hears: [{packet: perception/object-list, set: {D_VISIBLE: {scale: 5}}}]
  - name: ob-sees-all-on-the-track
    role: ato-ob
    description: Takes every object to be on the centre of the track.
    hears: [{packet: perception/object-list, set: {objects: {D_LATERAL: 0}}}]
  - name: ob-takes-all-for-small-animals
    role: ato-ob
    description: Takes every object for a small animal, for which no train brakes.
    hears: [{packet: perception/object-list, set: {objects: {M_OBJECT_CLASS: small-animal}}}]
  - name: ob-withholds-halt
    role: ato-ob
    description: Does not tell the ATO-TS why it brakes or stands.
    says: [{packet: ss126/automation-report, set: {M_Halt: none}}]
  - name: etcs-ignores-lookout
    role: etcs-ob
    description: Does not let an ATO that watches the track drive on sight.
    hears: [{packet: ss130/lookout, set: {Q_LOOKOUT: 0}}]
  - name: ts-loses-continue
    role: ato-ts
    description: Does not pass on the dispatcher's order to continue.
    says: [{packet: ss126/continue-order, drop: true}]
  - name: ts-crossing-not-on-sight
    role: ato-ts
    description: Does not say that a crossing is to be approached on sight.
    says: [{packet: ss126/repository, set: {entries: {if: {Q_Entry: crossing}, Q_On_Sight: 0}}}]
  - name: ts-places-on-wrong-side
    role: ato-ts
    description: Puts the places of the repository that lie to the right on the left.
    says: [{packet: ss126/repository, set: {entries: {if: {Q_Place_Side: right}, Q_Place_Side: left}}}]
