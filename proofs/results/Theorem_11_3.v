(* The randomized lower bound.

   The input goes round a cycle of the k + 1 pages, predicting each for its next turn. A period
   starts with 2^s candidates that are adjacent in the cycle. A coin keeps one half of them, and a
   round skips that half. Whichever page the policy lacks, one of the two rounds requests it. The
   last candidate, which OPT has evicted, is skipped once more and ends a full cycle. *)
From Caching Require Import Words Lottery.

(* The error. Each request predicts a wait of k, and a skip adds at most 2k. *)
Section Cycles.
  Variable k : nat.
  Definition going u : word := map (fun p => (p, k)) u.
  Lemma pages_going u : pages (going u) = u.
  Proof. unfold going. rewrite map_map. apply map_id. Qed.
  Lemma turn a b : cycle k (a ++ b) -> cycle k (b ++ a).
  Proof. unfold cycle. now rewrite (Permutation_app_comm a). Qed.
  Lemma one_turn {p r} : cycle k (p :: r) -> next p (p :: r) = 0 /\ next p (r ++ [p]) = k /\
    forall q, In q r -> next q (p :: r) = S (next q (r ++ [p])).
  Proof.
    intros ([new _]%NoDup_cons_iff & size & _)%cycle_spec. rewrite next_out by auto. simpl in *.
    rewrite Nat.eqb_refl. repeat split; try lia. intros q ?. rewrite next_in by auto. by_cases.
    now subst.
  Qed.
  (* Asking for the cycle's next pages adds no error. *)
  Lemma asking a : forall b f, cycle k (a ++ b) ->
    owed k (expecting (a ++ b)) (going a ++ f) = owed k (expecting (b ++ a)) f.
  Proof.
    induction a as [|p a IH]; intros b f round; [now rewrite app_nil_r|]. cbn [app] in round.
    destruct (one_turn round) as (first & later & others), (cycle_spec k round) as (_ & _ & all).
    specialize (IH (b ++ [p]) f). apply (turn [p]) in round. cbn [going map]. flatten.
    rewrite <- IH by auto. rewrite <- later at 2.
    rewrite (owed_step k (expecting (a ++ b ++ [p]))), first; auto.
    - apply all. now left.
    - intros q [|]%all ?; [congruence|auto].
  Qed.
  (* A skip delays its own page by k, and brings each of k others forward by 1. *)
  Lemma skipping a : forall b f, cycle k (a ++ b) ->
    owed k (expecting (a ++ b)) f <= owed k (expecting (b ++ a)) f + 2 * k * length a.
  Proof.
    induction a as [|p a IH]; intros b f round; [rewrite app_nil_r; simpl; lia|].
    cbn [app] in round.
    destruct (one_turn round) as (first & later & others), (cycle_spec k round) as (_ & size & _).
    specialize (IH (b ++ [p]) f). pose proof (turn [p] _ round). flatten. cbn [length] in *.
    enough (owed k (expecting (p :: a ++ b)) f <= owed k (expecting (a ++ b ++ [p])) f + 2 * k)
      by (specialize (IH ltac:(auto)); lia).
    unfold owed. rewrite <- !(sum_perm round), !sum_cons, first, later.
    pose proof (sum_le_add (fun q => gap (next q (p :: a ++ b)) (next q (pages f)))
      (fun q => gap (next q (a ++ b ++ [p])) (next q (pages f))) (fun _ => 1) (a ++ b)) as each.
    rewrite sum_const in each. specialize (each ltac:(intros q ->%others; unfold gap; lia)).
    unfold gap at 1 3. lia.
  Qed.
  (* A round that skips D leaves the cycle where it was. *)
  Lemma skipping_round A D B f : cycle k (A ++ D ++ B) -> let due := expecting (A ++ D ++ B) in
    owed k due (going (A ++ B) ++ f) <= owed k due f + 2 * k * length D.
  Proof.
    intros round. cbv zeta. unfold going. rewrite map_app, <- app_assoc, asking by auto.
    apply turn in round. rewrite <- app_assoc in *. rewrite skipping by auto. apply turn in round.
    rewrite <- app_assoc in *. now rewrite asking, <- app_assoc.
  Qed.
  Lemma candidates_apart {A D B} : cycle k (A ++ D ++ B) ->
    (forall p, In p D -> ~ In p A /\ ~ In p B) /\ forall p, In p A \/ In p D \/ In p B <-> p <= k.
  Proof.
    intros (distinct & _ & all)%cycle_spec. split; [|intros p; now rewrite <- all, !in_app_iff].
    rewrite Permutation_app_swap_app in distinct. intros p absent%(NoDup_parts _ _ distinct).
    rewrite in_app_iff in absent. tauto.
  Qed.
End Cycles.

(* An adversary that tosses coins is a lottery over the rest of the word. *)
Section Futures.
  Context {k : nat} {Memory : Type}.
  Context {policy :
    (nat -> nat) -> (nat -> R) -> Memory -> nat -> list nat -> lottery (Memory * nat)}.
  Hypothesis k_pos : 1 <= k.
  Hypothesis is_online : forall memory, online (fun page h => policy page h memory).
  Notation plays w := (policy (page_of w) (prediction_of w)).

  (* If the policy has served the word a as schedule A did, its whole cost averages at least b. *)
  Definition forces a A (futures : lottery word) (b : R) := forall memory,
    let is_legal f :=
      legal k (page_of (a ++ f)) (plays (a ++ f)) (length f) (length a) memory (stored k A a) in
    let to_come f :=
      expected k (page_of (a ++ f)) (plays (a ++ f)) (length f) (length a) memory (stored k A a) in
    surely futures is_legal -> (b <= paid k A a + mean futures to_come)%R.
  Definition continues (a : word) (A A' : schedule) := forall t, t <= length a -> A' t = A t.

  (* A request that all futures share gets the same draw in all of them. So swap the two means. *)
  Lemma forces_request a x A futures b : allowed k A a ->
    (forall A', allowed k A' (a ++ [x]) -> continues a A A' -> forces (a ++ [x]) A' futures b) ->
    forces a A (relabel (cons x) futures) b.
  Proof.
    intros ok later memory. cbv beta zeta. rewrite surely_relabel, mean_relabel.
    cbn [length legal expected].
    set (t := S (length a)). set (c := stored k A a). set (page := page_of (a ++ [x])).
    set (draw := plays (a ++ [x]) memory t c).
    assert (size : length (a ++ [x]) = t) by apply last_length.
    assert (same : forall f, plays (a ++ x :: f) memory t c = draw /\
      must_evict k (page_of (a ++ x :: f)) t c = must_evict k page t c /\
      serve k (page_of (a ++ x :: f)) t c = serve k page t c).
    { intros f. replace (a ++ x :: f) with ((a ++ [x]) ++ f) by now flatten.
      assert (forall i, In i c -> i <= t) by (intros i ?%cache_past; lia). split.
      - apply is_online; auto. intros. apply same_prefix. lia.
      - apply (same_request k (page_of_prefix _ f)); now rewrite size. }
    intros fair. erewrite mean_ext by (intros f; destruct (same f) as (-> & -> & ->); reflexivity).
    rewrite mean_add, (mean_const _ fair), mean_swap.
    destruct (above_mean (fun _ => 0%R) fair) as (some & [one outcomes] & _).
    destruct (same some) as (same_draw & same_must & _). rewrite same_draw in *.
    rewrite same_must in outcomes. assert (drawn : surely draw (fun d => exists w, In (w, d) draw))
      by (split; auto; intros w d member; split; [apply (outcomes w d member)|eauto]).
    rewrite <- Rplus_assoc. set (so_far := (paid k A a + _)%R).
    rewrite <- (mean_const so_far drawn), <- mean_add, <- (mean_const b drawn). unfold so_far.
    apply (mean_le _ _ drawn). intros d [w member].
    destruct (run_prefix k k_pos A a [x]) as [same_cache same_cost].
    pose proof (same_valid k (page_of_prefix a [x]) A A ltac:(auto) ok) as ok_so_far.
    destruct (take_victim t (snd d) k_pos ok_so_far)
      as (A' & ok' & agrees & before & paid_before & after & _);
      rewrite same_cache in *; [apply (outcomes w d member)|].
    specialize (later A' ltac:(unfold allowed; now rewrite size) agrees (fst d)).
    cbv beta zeta in later.
    unfold paid, stored in later. rewrite size in later. unfold t at 1 2 in later. fold t in after.
    fold t in later. rewrite after in later. eapply Rle_trans; [apply later|].
    - apply (surely_weaken _ fair). intros f [_ each].
      destruct (same f) as (same_draw' & _ & same_serve).
      rewrite same_draw', same_serve in each. flatten. apply (each w d member).
    - unfold t at 1. rewrite cost_S, plus_INR, paid_before, same_cost. unfold evicts. cbn [pred].
      rewrite before. apply Rplus_le_compat; [fold page c t; destruct must_evict; simpl; lra|].
      right. apply mean_ext. intros. now flatten.
  Qed.
  Lemma forces_block u futures b : forall a A, allowed k A a ->
    (forall A', allowed k A' (a ++ u) -> continues a A A' -> forces (a ++ u) A' futures b) ->
    forces a A (relabel (app u) futures) b.
  Proof.
    induction u as [|x u IH]; intros a A ok later.
    - rewrite app_nil_r in later. unfold relabel.
      rewrite (map_ext _ (fun p => p)), map_id by now intros []. now apply later.
    - replace (relabel _ futures) with (relabel (cons x) (relabel (app u) futures))
        by apply map_map.
      apply forces_request; auto. intros A' ok' agrees. apply IH; auto. flatten.
      intros A'' ? agrees'.
      apply later; auto. intros t ?. rewrite agrees', agrees; auto. rewrite app_length. lia.
  Qed.

  (* After the word a, some lottery has only good futures, and forces each cost b that is `claimed`,
     given the evictions so far and the pages held. *)
  Definition wins a (good : word -> Prop) (claimed : nat -> list nat -> R -> Prop) :=
    exists futures, surely futures good /\
    forall A b, allowed k A a -> claimed (paid k A a) (held k A a) b -> forces a A futures b.
  (* An adversary can stop, go on with the requests u, or toss a coin. *)
  Lemma wins_now a (good : word -> Prop) : good [] -> wins a good (fun so_far _ b => b <= so_far)%R.
  Proof.
    exists (sure []). split; [now apply surely_sure|]. intros A b _ ? ? ? ? _.
    rewrite mean_sure. cbn. lra.
  Qed.
  Lemma wins_after u {a good' claimed'}
    (good : word -> Prop) (claimed : nat -> list nat -> R -> Prop) :
    wins (a ++ u) good' claimed' -> (forall f, good' f -> good (u ++ f)) ->
    (forall A b, allowed k A (a ++ u) -> claimed (paid k A a) (held k A a) b ->
       claimed' (paid k A (a ++ u)) (held k A (a ++ u)) b) -> wins a good claimed.
  Proof.
    intros (futures & fair & forced) still step. exists (relabel (app u) futures).
    split; [now apply surely_relabel, (surely_weaken _ fair)|]. intros A b ok claim.
    apply forces_block; auto. intros A' ok' agrees. apply forced, step; auto.
    unfold held, paid, stored.
    destruct (same_run k (t := length a) (page := page_of a) ltac:(easy) A' A) with (s := length a)
      as [-> ->];
      auto. intros. now rewrite agrees.
  Qed.
  Lemma wins_by_coin {a good heads tails} (claimed : nat -> list nat -> R -> Prop) :
    wins a good heads -> wins a good tails ->
    (forall A b, allowed k A a -> claimed (paid k A a) (held k A a) b -> exists b1 b2,
       heads (paid k A a) (held k A a) b1 /\ tails (paid k A a) (held k A a) b2 /\
       (2 * b <= b1 + b2)%R) ->
    wins a good claimed.
  Proof.
    intros (F & fairF & forcedF) (G & fairG & forcedG) average. exists (coin F G).
    split; [now apply surely_coin|]. intros A b ok (b1 & b2 & claim1 & claim2 & ?)%average; auto.
    intros memory is_legal to_come [_ each]. rewrite mean_coin.
    assert (side : forall l, surely l good -> incl l (F ++ G) -> surely l is_legal).
    { intros l [? chances] within. split; auto. intros w f member.
      split; [apply (chances w f member)|].
      apply (each (w / 2)%R), in_map_iff. exists (w, f). auto. }
    specialize (forcedF A b1 ok claim1 memory (side F fairF ltac:(auto with datatypes))).
    specialize (forcedG A b2 ok claim2 memory (side G fairG ltac:(auto with datatypes))).
    unfold to_come. lra.
  Qed.

  Variable s : nat.
  Hypothesis room : 2 ^ s <= k.
  Notation opt := (opt k).
  (* A full cycle that ends with z, and then N periods. OPT has paid c before that z. *)
  Definition periods N := forall a r z c, cycle k (r ++ [z]) -> few k a ->
    (forall front, pages front = r -> opt (a ++ front) <= c) ->
    wins a (fun f => in_turn k (r ++ [z]) f /\ err f <= 2 * k * (2 ^ s * N) /\
                     opt a + N + 1 <= opt (a ++ f) <= c + N + 1)
      (fun so_far _ b => b <= so_far + 1 + N * (1 + s / 2))%R.
  (* The rest of a period with 2^i candidates D left, and then N more. OPT can spare any of D. *)
  Definition halving N i :=
    forall a A D B c, cycle k (A ++ D ++ B) -> length D = 2 ^ i -> few k a ->
    (forall z u, In z D -> few k u -> ~ In z (pages u) -> opt (a ++ u) <= c) ->
    wins a (fun f => owed k (expecting (A ++ D ++ B)) f <= 2 * k * (2 ^ i + 2 ^ s * N) /\
                     opt a + N + 1 <= opt (a ++ f) <= c + N + 1)
      (fun so_far _ b => 0 < so_far /\ (b <= so_far + 1 + N * (1 + s / 2) + i / 2)%R).

  (* With one candidate left, go along the cycle to it, and skip it. *)
  Lemma last_candidate N : periods N -> halving N 0.
  Proof.
    intros rest a A [|z [|]] B c round size small spared; try easy.
    destruct (candidates_apart k round) as [apart all]. specialize (apart z (in_eq _ _)).
    pose proof (turn k _ _ round) as at_z. rewrite <- app_assoc in at_z.
    pose proof (turn k _ _ at_z) as past_z.
    eapply (wins_after (going k A)); [apply (rest _ (B ++ A) z c past_z)| |].
    - apply few_app; auto. intros p. rewrite pages_going, <- all. auto.
    - intros front names. rewrite <- app_assoc.
      apply (spared z); [now left|intros p; rewrite <- all|];
        rewrite map_app, pages_going, names, !in_app_iff; tauto.
    - intros f (ordered & ?). rewrite asking, <- app_assoc by auto.
      pose proof (skipping k [z] _ f at_z) as skip. rewrite (owed_in_turn k ordered) in skip.
      pose proof (proj1 (opt_accounts k k_pos) a (going k A)). flatten. cbn [length Nat.pow] in *.
      lia.
    - intros P b _ [_ ?]. pose proof (le_INR _ _ (paid_grows k k_pos P a (going k A))). simpl in *.
      lra.
  Qed.
  (* A toss between the halves of D gains 1/2. *)
  Lemma one_halving N i : halving N i -> halving N (S i).
  Proof.
    intros rest a A D B c round size small spared. rewrite <- (firstn_skipn (2 ^ i) D) in *.
    assert (length (firstn (2 ^ i) D) = 2 ^ i /\ length (skipn (2 ^ i) D) = 2 ^ i) as [size1 size2]
      by (rewrite app_length, firstn_length, skipn_length in *; simpl in size; lia).
    generalize dependent (firstn (2 ^ i) D). generalize dependent (skipn (2 ^ i) D).
    intros D2 size2 D1 round _ spared size1.
    (* The round that skips D' gains 1 if the policy lacks one of its pages. *)
    assert (half : forall A' D' B', A ++ (D1 ++ D2) ++ B = A' ++ D' ++ B' -> incl D' (D1 ++ D2) ->
      length D' = 2 ^ i -> wins a
      (fun f => owed k (expecting (A ++ (D1 ++ D2) ++ B)) f <= 2 * k * (2 ^ S i + 2 ^ s * N) /\
                opt a + N + 1 <= opt (a ++ f) <= c + N + 1)
      (fun so_far cached b => 0 < so_far /\ exists z, ~ In z cached /\
         b = (so_far + 1 + N * (1 + s / 2) + i / 2 + if holds (A' ++ B') z then 1 else 0)%R)).
    { intros A' D' B' same within size. rewrite same in *.
      destruct (candidates_apart k round) as [apart all].
      assert (few_round : few k (going k (A' ++ B')))
        by (intros p; rewrite pages_going, <- all, in_app_iff; tauto).
      eapply (wins_after (going k (A' ++ B'))); [apply (rest _ A' D' B' c round size)| |].
      - now apply few_app.
      - intros z u member ? ?. rewrite <- app_assoc. apply (spared z); auto using few_app.
        specialize (apart z member). rewrite map_app, pages_going, !in_app_iff. tauto.
      - intros f ?. pose proof (skipping_round k A' D' B' f round) as skip. cbv zeta in skip.
        pose proof (proj1 (opt_accounts k k_pos) a (going k (A' ++ B'))). rewrite size in skip.
        rewrite Nat.pow_succ_r'. flatten. lia.
      - intros P b ok (started & z & lacked & ->).
        pose proof (paid_grows k k_pos P a (going k (A' ++ B'))) as grows.
        split; [lia|]. destruct (holds_spec (A' ++ B') z); [|apply le_INR in grows; lra].
        apply (paid_lacked k k_pos _ _ _ z ok started) in lacked; [|now rewrite pages_going].
        apply le_INR in lacked. rewrite S_INR in lacked. lra. }
    eapply wins_by_coin; [apply (half A D1 (D2 ++ B))|apply (half (A ++ D1) D2 B)|];
      auto with datatypes; try now flatten.
    intros P b ok [started ?].
    destruct (lacks_one k k_pos P a ok) as (z & member%(candidates_apart k round) & ?).
    do 2 eexists. do 2 (split; [split; [auto|now exists z]|]). rewrite S_INR in *.
    destruct (holds_spec (A ++ D2 ++ B) z), (holds_spec ((A ++ D1) ++ B) z); try lra.
    rewrite !in_app_iff in *. tauto.
  Qed.
  (* A full cycle forces an eviction. *)
  Lemma cycle_pays P a due {u} : cycle k u -> allowed k P (a ++ aimed due u) ->
    (paid k P a + 1 <= paid k P (a ++ aimed due u))%R.
  Proof.
    intros (_ & ? & all)%cycle_spec ok. destruct u as [|p u]; [easy|]. rewrite <- S_INR.
    eapply le_INR, Nat.le_lt_trans, paid_covers; auto using paid_grows.
    intros q. simpl map. rewrite pages_aimed. apply all.
  Qed.
  (* A period's candidates are the first 2^s pages of the cycle. *)
  Lemma all_periods N : periods N.
  Proof.
    induction N as [|N IH]; intros a r z c round small before;
      [set (due (_ : nat) := 0)|set (due := expecting (r ++ [z]))];
      pose proof (cycle_costs k k_pos due a (opt_accounts k k_pos) round) as opt_pays;
      pose proof (few_app k _ _ small (few_cycle k due round)) as small';
      destruct (aimed_last due r z) as (front & closing & names); specialize (before front names).
    - eapply (wins_after (aimed due (r ++ [z]))); [apply (wins_now _ (eq [])); auto| |].
      + intros f <-. split; [now apply cycle_in_turn|]. rewrite (err_cycle k), app_nil_r by auto.
        unfold owed. rewrite sum_zero by auto. rewrite closing, app_assoc in *.
        pose proof (opt_short k k_pos _ _ small' k_pos). simpl. lia.
      + intros P b ok ?. pose proof (cycle_pays P a due round ok). simpl in *. lra.
    - destruct (cycle_spec k round) as (_ & size & _). rewrite last_length in size.
      assert (split : r ++ [z] = [] ++ firstn (2 ^ s) r ++ skipn (2 ^ s) r ++ [z])
        by (simpl; now rewrite app_assoc, firstn_skipn).
      assert (halves : forall i, halving N i)
        by (induction i; auto using last_candidate, one_halving).
      pose proof round as cut. rewrite split in cut.
      destruct (candidates_apart k cut) as [apart all].
      eapply (wins_after (aimed due (r ++ [z]))); [apply (halves s _ _ _ _ (S c) cut); auto| |].
      + rewrite firstn_length. lia.
      + intros x u member few_u ?. pose proof (few_app k _ _ small' few_u) as small''.
        rewrite closing, app_assoc, <- (app_assoc _ _ u) in *.
        etransitivity; [apply (opt_spares k k_pos x); auto; [apply all; auto|]|lia].
        apply apart in member. rewrite in_app_iff in member. simpl in *. tauto.
      + intros f. rewrite <- split, (err_cycle k), <- app_assoc by auto. fold due.
        split; [now apply cycle_in_turn|lia].
      + intros P b ok ?. pose proof (cycle_pays P a due round ok). rewrite S_INR in *.
        pose proof (pos_INR (paid k P a)). split; [apply INR_lt; simpl|]; lra.
  Qed.
End Futures.

(* Some future is as bad for the policy as the mean. *)
Theorem theorem_11_3 : Theorem_11_3.
Proof.
  intros k s N Memory policy start room [is_online is_legal].
  assert (k_pos : 1 <= k) by (pose proof (Nat.pow_nonzero 2 s); lia).
  destruct (all_periods k_pos is_online s room N [] (seq 0 k) k 0)
    as (futures & fair & forced); try easy.
  { unfold cycle. now rewrite seq_S. }
  { intros front names. rewrite opt_filling; auto. simpl.
    now rewrite <- (map_length fst), names, seq_length. }
  specialize (forced lru _ ltac:(now intros t) (Rle_refl _) start
    (surely_weaken _ fair (fun f _ => is_legal _ _ _))).
  cbv beta zeta in forced. set (cost_of := fun f : word => expected _ _ _ _ _ _ _) in forced.
  destruct (above_mean cost_of fair) as (w & (_ & error & optimum) & bad).
  exists (length w), (page_of w), (prediction_of w). split; [|split].
  - change (opt k []) with 0 in optimum. change (opt k w = N + 1). cbn [app] in optimum. lia.
  - rewrite eta_word. change 2%R with (INR 2). rewrite <- pow_INR, Nat.add_1_r, Nat.pow_succ_r'.
    by_counting.
  - change (INR (paid k lru [])) with 0%R in forced. change (cost_of w >= 1 + N * (1 + s / 2))%R.
    lra.
Qed.
