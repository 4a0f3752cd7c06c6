"""The vendor's names for each toy's sounds, in the order of their ids."""


def _from_one(names: str) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), start=1)}


MIPOSAUR_SOUNDS = _from_one("""
    tone_1khz mute_stop angry_1 appmode_1 ball ballsqueak_1 ballsqueak_3 bark_1
    bark_2 battlecry_1 battlecry_2 beatbox_1 beatbox_6 big_movement_1
    boing_sitting_2 booster_1 bored_1 burping_1 burping_2 bye_1 confuse_1 confuse_2
    convo_1 convo_2 cough_1 cranky_1 cry_1 curious_1 demo disappoint_1 dizzy_1
    eating_1 eating_2 energetic_1 excited_1 excited_woohoo_2 excited_yippie_1 fart_1
    growl_1 growl_2 grumpy_1 grunt_1 grunt_2 grunt_3 gulp_1 gulp_2 happy_1 hum_1
    hum_2 hungry_1 idea_1 inlove_1 inlove_2 laugh_1 laugh_2 loveyou_1 lowbattery_1
    meat miposaur_1 muffle_1 music_1 nice_1 ohoh_1 oops_1 pant_1 pant_2 pewpew_1
    purr_1 roar_1 roar_2 roar_3 sneeze_1 sniff_1 sniff_2 snigger_1 snore_1 sulk_1
    sulk_2 swish_1 swish_2 swish_small_movement_2 swoosh_1 swoosh_2 teddy ughhhh_2
    victory_1 victory_2 vomit_1 whimper_1 yawn_1 yummy_1 aww_1 aww_2
""")

MIP_SOUNDS = _from_one("""
    tone_1khz action_burping action_drinking action_eating action_farting_short
    action_out_of_breath boxing_punchconnect_1 boxing_punchconnect_2
    boxing_punchconnect_3 freestyle_tracking_1 mip_1 mip_2 mip_3 mip_app mip_awww
    mip_big_shot mip_bleh mip_boom mip_bye mip_converse_1 mip_converse_2 mip_drop
    mip_dunno mip_fall_over_1 mip_fall_over_2 mip_fight mip_game mip_gloat mip_go
    mip_gogogo mip_grunt_1 mip_grunt_2 mip_grunt_3 mip_haha_got_it mip_hi_confident
    mip_hi_not_sure mip_hi_scared mip_huh mip_humming_1 mip_humming_2 mip_hurt
    mip_huuurgh mip_in_love mip_it mip_joke mip_k mip_loop_1 mip_loop_2
    mip_low_battery mip_mippee mip_more mip_muah_ha mip_music mip_obstacle mip_ohoh
    mip_oh_yeah mip_oopsie mip_ouch_1 mip_ouch_2 mip_play mip_push mip_run mip_shake
    mip_sigh mip_singing mip_sneeze mip_snore mip_stack mip_swipe_1 mip_swipe_2
    mip_tricks mip_triiick mip_trumpet mip_waaaaa mip_wakey mip_wheee mip_whistling
    mip_whoah mip_woo mip_yeah mip_yeeesss mip_yo mip_yummy mood_activated
    mood_angry mood_anxious mood_boring mood_cranky mood_energetic mood_excited
    mood_giddy mood_grumpy mood_happy mood_idea mood_impatient mood_nice mood_sad
    mood_short mood_sleepy mood_tired sound_boost sound_cage sound_guns sound_zings
    mute_stop freestyle_tracking_2
""")
