(* Next arrivals, and what one request does to one cache or to two. *)
From Caching Require Export Numbers.

Lemma without_none {page t c} : has page t c = false -> without page t c = c.
Proof. induction c; simpl; auto. intros [-> ?]%orb_false_iff. simpl. now rewrite IHc. Qed.
Lemma in_without page t c i : In i (without page t c) <-> In i c /\ page i <> page t.
Proof. unfold without. now rewrite filter_In, negb_true_iff, Nat.eqb_neq. Qed.
Lemma has_spec page t c : reflect (In (page t) (map page c)) (has page t c).
Proof.
  apply iff_reflect. unfold has. rewrite existsb_exists, in_map_iff.
  setoid_rewrite Nat.eqb_eq. firstorder.
Qed.

(* Facts that hold however long the input is. *)
Section AnyLength.
  Context {k : nat} {page : nat -> nat}.
  Notation cache := (cache k page).
  Notation cost := (cost k page).

  Lemma must_evict_spec t c :
    must_evict k page t c = true <-> ~ In (page t) (map page c) /\ length c = k.
  Proof. unfold must_evict. destruct (has_spec page t c); by_cases; intuition easy. Qed.
  Lemma in_serve t c v i : In i (serve k page t c v) -> t = i \/ In i c.
  Proof.
    unfold serve. destruct must_evict; [intros [|[]%in_remove]|intros [|[]%in_without]]; auto.
  Qed.
  Lemma cache_past {P t i} : In i (cache P t) -> 1 <= i <= t.
  Proof. induction t; [easy|]. intros [|?%IHt]%in_serve; lia. Qed.

  Lemma cost_0 P : cost P 0 = 0.
  Proof. reflexivity. Qed.
  Lemma cost_S P t : cost P (S t) = cost P t + one_if (evicts k page P (S t)).
  Proof. apply count_last. Qed.
  Lemma cache_S P t : cache P (S t) =
    S t :: if evicts k page P (S t) then remove Nat.eq_dec (P (S t) (cache P t)) (cache P t)
           else without page (S t) (cache P t).
  Proof. reflexivity. Qed.
  Lemma cost_between P s t : s <= t -> cost P s <= cost P t <= cost P s + (t - s).
  Proof. induction 1; [lia|]. rewrite cost_S. destruct evicts; lia. Qed.
  (* Until its first eviction, a schedule has had no choice. *)
  Lemma no_choice_yet A B t : cost A t = 0 -> cache A t = cache B t /\ cost B t = 0.
  Proof.
    induction t; [auto|]. rewrite !cost_S, !cache_S. intros free.
    unfold evicts in *. cbn [pred] in *. destruct IHt as [<- ->]; [lia|].
    destruct must_evict; [lia|auto].
  Qed.
  Lemma valid_earlier {n P} t : valid n k page P -> t <= n -> valid t k page P.
  Proof. intros ok ? s ?. apply ok. lia. Qed.
End AnyLength.

(* The past does not depend on the future. *)
Section SamePast.
  Context (k : nat) {page page' : nat -> nat} {t : nat}.
  Hypothesis same_pages : forall s, s <= t -> page s = page' s.

  Lemma same_lookup s c : s <= t -> (forall i, In i c -> i <= t) ->
    has page s c = has page' s c /\ without page s c = without page' s c.
  Proof. split; [apply existsb_ext|apply filter_ext_in]; intros; rewrite !same_pages; auto. Qed.
  Lemma same_request s c : s <= t -> (forall i, In i c -> i <= t) ->
    must_evict k page s c = must_evict k page' s c /\ serve k page s c = serve k page' s c.
  Proof. intros now past. unfold serve, must_evict. now destruct (same_lookup s c) as [-> ->]. Qed.

  Variables P P' : schedule.
  Hypothesis same_victims :
    forall s c, s <= t -> (forall i, In i c -> i <= s) -> P s c = P' s c.
  Lemma same_run s : s <= t ->
    cache k page P s = cache k page' P' s /\ cost k page P s = cost k page' P' s.
  Proof.
    induction s; intros early; [auto|]. rewrite !cost_S. unfold evicts. cbn [cache pred].
    destruct IHs as [-> ->]; [lia|]. rewrite same_victims by (auto; intros i ?%cache_past; lia).
    destruct (same_request (S s) (cache k page' P' s)) as [-> ->]; auto. intros i ?%cache_past. lia.
  Qed.
  Lemma same_evicts s : s < t -> evicts k page P (S s) = evicts k page' P' (S s).
  Proof.
    intros early. unfold evicts. cbn [pred]. destruct (same_run s) as [-> _]; [lia|].
    apply same_request; auto. intros i ?%cache_past. lia.
  Qed.
  Lemma same_valid : valid t k page' P' -> valid t k page P.
  Proof.
    intros ok s early. rewrite same_evicts by auto. destruct (same_run s) as [-> _]; [lia|].
    rewrite same_victims; auto. intros i ?%cache_past. lia.
  Qed.
End SamePast.

(* From time s on, a schedule can be made to evict a page that passes a test, when it holds one. *)
Lemma redirect n {k page A s} (test : nat -> bool) : 1 <= k -> valid s k page A -> exists A',
  valid n k page A' /\ (forall t, t <= s -> A' t = A t) /\
  (cache k page A' s = cache k page A s /\ cost k page A' s = cost k page A s) /\
  forall t c i, s < t -> In i c -> test i = true -> test (A' t c) = true.
Proof.
  intros k_pos ok. set (A' t := if t <=? s then A t else fun c => hd 0 (filter test c ++ c)).
  assert (same : forall t, t <= s -> A' t = A t) by (intros; unfold A'; now by_cases).
  assert (victims : forall t c, t <= s -> (forall i, In i c -> i <= t) -> A' t c = A t c)
    by (intros; now rewrite same).
  exists A'. split; [|split; [auto|split; [now apply (same_run k (t := s))|]]].
  - intros t _. destruct (le_lt_dec s t); [|now apply (same_valid k (t := s) ltac:(easy) A' A)].
    intros [_ full]%must_evict_spec. cbn [pred] in full. unfold A' at 1. by_cases.
    destruct (filter test _) eqn:passing; [destruct (cache k page A' t); simpl in *; auto; lia|].
    eapply proj1, (filter_In test). rewrite passing. now left.
  - intros t c i later member passes. unfold A'. by_cases.
    pose proof (filter_In test) as passing. specialize (fun x => passing x c).
    destruct (filter test c); [now destruct (proj2 (passing i))|apply passing; now left].
Qed.

Section Arrivals.
  Variables (n : nat) (page : nat -> nat).
  Notation y := (y n page).

  (* y i is the first later request for the same page, or n + 1. *)
  Lemma y_spec i : (forall t, i < t <= n -> page t = page i -> y i <= t) /\
    (y i = n + 1 \/ i < y i <= n /\ page (y i) = page i).
  Proof.
    destruct (least_spec (n + 1) (fun t => (i <? t) && (page t =? page i)) (seq 1 n))
      as (_ & lowest & found). fold (y i) in *. split.
    - intros t ? ?. apply lowest; [apply in_seq; lia|by_cases].
    - destruct found as [|[?%in_seq passes]]; [auto|]. revert passes. by_cases.
  Qed.
  Lemma y_max i : y i <= n + 1.
  Proof. destruct (y_spec i). lia. Qed.
  Lemma y_later i : i <= n -> i < y i.
  Proof. destruct (y_spec i). lia. Qed.
  Lemma y_injective i j : y i = y j -> y i <= n -> i = j.
  Proof.
    intros same returns. destruct (y_spec i) as [first_i ?], (y_spec j) as [first_j ?].
    specialize (first_i j). specialize (first_j i). rewrite same in *. lia.
  Qed.
  (* So at most d requests return in any d times. *)
  Lemma few_arrivals t d test l : NoDup l ->
    (forall i, In i l -> test i = true -> t < y i <= t + d /\ y i <= n) -> count test l <= d.
  Proof.
    intros distinct soon. apply (count_by_key y (S t)); auto. intros i member passes.
    specialize (soon i member passes). split; [lia|]. intros. apply y_injective; lia.
  Qed.

  (* At time t, each member of l is the latest request for its page. *)
  Definition live t l := NoDup l /\ forall i, In i l -> 1 <= i <= t /\ t < y i.
End Arrivals.

Section OneRequest.
  Context {n : nat} {page : nat -> nat}.
  Notation y := (y n page).
  Notation live := (live n page).

  Lemma live_part {t l} l' : live t l -> NoDup l' -> incl l' l -> live t l'.
  Proof. firstorder. Qed.
  Lemma live_parts {t a b} : live t (a ++ b) -> live t a /\ live t b.
  Proof.
    intros alive. destruct (NoDup_parts _ _ (proj1 alive)) as (? & ? & _).
    split; apply (live_part _ alive); auto with datatypes.
  Qed.
  (* Request t + 1 is for the page of a live request just when that request ends. *)
  Lemma live_ends {t l i} : live t l -> t < n -> In i l -> page i = page (S t) <-> y i = S t.
  Proof.
    intros [_ alive] ? ?%alive. destruct (y_spec n page i) as [first found].
    specialize (first (S t)). split; [lia|]. intros ends. rewrite ends in found. lia.
  Qed.
  Lemma has_live {t l} : live t l -> t < n ->
    has page (S t) l = true <-> exists i, In i l /\ y i = S t.
  Proof.
    intros alive early. unfold has. rewrite existsb_exists. setoid_rewrite Nat.eqb_eq.
    split; intros (i & member & ?); exists i; now pose proof (live_ends alive early member) as [];
      auto.
  Qed.
  Lemma without_live {t l} : live t l -> t < n ->
    without page (S t) l = filter (fun i => S t <? y i) l.
  Proof.
    intros alive early. apply filter_ext_in. intros i member.
    pose proof (live_ends alive early member). apply alive in member. by_cases.
  Qed.
  (* A hit takes out exactly one request. *)
  Lemma hit_perm {t l} : live t l -> t < n -> has page (S t) l = true ->
    exists x, y x = S t /\ Permutation l (x :: without page (S t) l).
  Proof.
    intros alive early (x & member & ends)%(has_live alive early). exists x. split; auto.
    rewrite (without_live alive early). apply filter_all_but; [apply alive|auto|].
    intros i ?%alive. pose proof (y_injective n page i x). by_cases. split; [easy|intros ->; lia].
  Qed.
  Lemma length_without {t l} : live t l -> t < n ->
    length l = length (without page (S t) l) + one_if (has page (S t) l).
  Proof.
    intros alive early. destruct (has page (S t) l) eqn:hit; [|now rewrite without_none].
    destruct (hit_perm alive early hit) as (x & _ & ->%Permutation_length). simpl. lia.
  Qed.
  (* The new request takes its page's place, so the list stays live. *)
  Lemma live_step {t l} : live t l -> t < n -> live (S t) (S t :: without page (S t) l).
  Proof.
    intros alive early. rewrite (without_live alive early). split.
    - constructor; [intros [?%alive _]%filter_In; lia|apply NoDup_filter, alive].
    - intros i [<-|[?%alive ?%Nat.ltb_lt]%filter_In]; [pose proof (y_later n page (S t))|]; lia.
  Qed.
  Lemma live_serve k v {t c} : live t c -> t < n -> live (S t) (serve k page (S t) c v).
  Proof.
    intros alive early. unfold serve, must_evict. destruct (has page (S t) c) eqn:hit;
      [|destruct (length c =? k)]; try now apply live_step. cbn [negb andb].
    apply (live_part _ (live_step alive early)); rewrite ?(without_none hit), remove_filter.
    - constructor; [intros [?%alive _]%filter_In; lia|apply NoDup_filter, alive].
    - intros i [|[]%filter_In]; simpl; auto.
  Qed.
End OneRequest.

Section Steps.
  Context {n k : nat} {page : nat -> nat}.
  Notation y := (y n page).
  Notation cache := (cache k page).
  Notation cost := (cost k page).
  Notation valid := (valid n k page).

  Lemma cache_live P t : t <= n -> live n page t (cache P t).
  Proof. induction t; intros; [now repeat constructor|]. apply live_serve; [apply IHt|]; lia. Qed.
  (* At an eviction the cache is full, and none of its requests ends. *)
  Lemma at_eviction {P t} : t < n -> evicts k page P (S t) = true ->
    length (cache P t) = k /\ forall i, In i (cache P t) -> 1 <= i <= t /\ S t < y i.
  Proof.
    intros early [absent full]%must_evict_spec. split; auto. intros i member.
    assert (alive : live n page t (cache P t)) by (apply cache_live; lia).
    enough (y i <> S t) by (apply alive in member; lia).
    rewrite <- (live_ends alive early member).
    contradict absent. rewrite <- absent. now apply in_map.
  Qed.

  (* Request t + 1 fills an empty slot, or else takes the place of some x while the rest stay. *)
  Definition fills P t :=
    length (cache P t) <> k /\ cache P (S t) = S t :: cache P t /\ cost P (S t) = cost P t.
  Inductive leaves P t x : Prop :=
  | Hit : y x = S t -> cost P (S t) = cost P t -> leaves P t x
  | Evicted : evicts k page P (S t) = true -> x = P (S t) (cache P t) ->
      cost P (S t) = S (cost P t) -> leaves P t x.
  Definition replaces P t x rest :=
    Permutation (cache P t) (x :: rest) /\ cache P (S t) = S t :: rest /\ leaves P t x.

  Lemma one_step {P t} : valid P -> t < n -> fills P t \/ exists x rest, replaces P t x rest.
  Proof.
    intros ok early. assert (alive : live n page t (cache P t)) by (apply cache_live; lia).
    pose proof (@cost_S k page P t) as paid. unfold fills, replaces. rewrite cache_S.
    destruct (evicts k page P (S t)) eqn:evicting; [|destruct (has page (S t) (cache P t)) eqn:hit].
    - right. do 2 eexists. split; [apply remove_perm, ok; auto; apply alive|].
      split; auto. apply Evicted; auto. lia.
    - right. destruct (hit_perm alive early hit) as (x & ends & perm). do 2 eexists.
      split; [apply perm|]. split; auto. apply Hit; lia.
    - left. unfold evicts, must_evict in evicting. cbn [pred] in evicting. rewrite hit in evicting.
      apply Nat.eqb_neq in evicting. rewrite without_none by auto. repeat split; lia.
  Qed.
  Lemma replaces_length {P t x rest} : replaces P t x rest ->
    length (cache P t) = S (length rest) /\ length (cache P (S t)) = S (length rest).
  Proof. intros (?%Permutation_length & -> & _). auto. Qed.
  Lemma replaces_rest {P t x rest} : t < n -> replaces P t x rest ->
    In x (cache P t) /\ NoDup rest /\
    forall i, In i rest -> In i (cache P t) /\ 1 <= i <= t /\ S t < y i.
  Proof.
    intros early (perm & next & _). destruct (cache_live P (S t) early) as [distinct alive].
    rewrite next in *. split; [apply (in_front perm); auto|]. split; [now inversion distinct|].
    intros i stays. assert (member : In i (cache P t)) by (apply (in_front perm); auto).
    split; [auto|split; [apply (cache_past member)|apply alive; now right]].
  Qed.
  (* A cache never overflows, and is full from its first eviction on. *)
  Lemma cache_size {P} t : valid P -> t <= n ->
    length (cache P t) <= k /\ (0 < cost P t -> length (cache P t) = k).
  Proof.
    intros ok. induction t; intros early; [rewrite cost_0; simpl; lia|].
    destruct (one_step ok early) as [(? & -> & ->)|(x & rest & step)]; [cbn [length]; lia|].
    pose proof (replaces_length step).
    destruct step as (_ & _ & [_ ->|[? _]%(at_eviction early) _ _]); lia.
  Qed.
  (* Two caches are the same until both are full. *)
  Lemma same_or_full {A B} t : valid A -> valid B -> t <= n ->
    cache A t = cache B t \/ length (cache A t) = k /\ length (cache B t) = k.
  Proof.
    intros okA okB early. pose proof (cache_size t okA early). pose proof (cache_size t okB early).
    pose proof (@no_choice_yet k page B A t).
    destruct (Nat.eq_dec (cost A t) 0); [left; now apply no_choice_yet|right; lia].
  Qed.
  (* The step of most proofs here: two caches fill together, or each gives up one request. *)
  Lemma two_step {A B t} : valid A -> valid B -> t < n ->
    cache A t = cache B t /\ fills A t /\ fills B t \/
    exists x restA e restB, replaces A t x restA /\ replaces B t e restB /\
      length restA = length restB /\ length restB < k.
  Proof.
    intros okA okB early. pose proof (same_or_full t okA okB ltac:(lia)) as before.
    assert (sizes : forall s, s <= n ->
      length (cache A s) = length (cache B s) /\ length (cache B s) <= k).
    { intros s ?. pose proof (cache_size s okB). destruct (same_or_full s okA okB) as [->|]; lia. }
    pose proof (sizes t ltac:(lia)). specialize (sizes (S t) early).
    destruct (one_step okA early) as [fillA|(x & restA & stepA)],
      (one_step okB early) as [fillB|(e & restB & stepB)].
    - left. split; auto. destruct fillA. tauto.
    - apply replaces_length in stepB. destruct fillA as (_ & ?%(f_equal (@length _)) & _).
      cbn [length] in *. lia.
    - apply replaces_length in stepA. destruct fillB as (_ & ?%(f_equal (@length _)) & _).
      cbn [length] in *. lia.
    - right. exists x, restA, e, restB. pose proof (replaces_length stepA).
      pose proof (replaces_length stepB). do 2 (split; auto). lia.
  Qed.
End Steps.
